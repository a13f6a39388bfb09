// Marks the sidebar's link to the section that is being read.

function markCurrentSection() {
  const nav = document.querySelector("nav");
  const sections = [...document.querySelectorAll("section")];
  const current = sections.findLast((each) => each.getBoundingClientRect().top < 150) ?? sections[0];
  const link = nav.querySelector(`[href="#${current.id}"]`);
  if (link.hasAttribute("aria-current")) return;
  nav.querySelector("[aria-current]")?.removeAttribute("aria-current");
  link.setAttribute("aria-current", "true");
  nav.scrollTo(link.offsetLeft - nav.clientWidth / 3, link.offsetTop - nav.clientHeight / 2);
}

addEventListener("scroll", markCurrentSection, { passive: true });
markCurrentSection();

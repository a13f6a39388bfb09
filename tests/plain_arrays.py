"""Array patterns in plain NumPy, and writers of far-field files, for the tests of `array`."""

import numpy as np

LINE_OF_8 = np.outer(np.arange(8) - 3.5, [0.5, 0, 0])


def directions(theta_deg, phi_deg):
    theta, phi = np.broadcast_arrays(np.radians(theta_deg), np.radians(phi_deg))
    return np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], -1)


def analytic_power(problem, weights):
    """A function that gives P for rows of directions, with a column for each row of `weights`."""

    def power(r):
        found = np.abs(np.exp(2j * np.pi * (r @ problem.positions.T)) @ weights.T) ** 2
        if problem.element == "isotropic":
            return found
        return found * (np.abs(r[:, 2:]) ** (2 * problem.element["cos"]) * (r[:, 2:] > -1e-12))

    return power


def sidelobe_directions(problem, step_deg):
    """A θ-φ grid outside the main lobe, with the main lobe's edge and the horizon."""
    (u0, v0, _), radius = directions(*problem.scan), problem.main_lobe_uv
    theta, phi = np.linspace(0, 90, round(90 / step_deg) + 1), np.arange(0, 360, step_deg)
    t = np.linspace(0, 2 * np.pi, 8000)
    grid = directions(theta[:, None], phi).reshape(-1, 3)
    grid = np.vstack([grid, directions(90, np.degrees(t))])
    if "line" in problem.layout:
        outside = np.abs(grid[:, 0] - u0) >= radius
        u, v = u0 + radius * np.sign(t - np.pi - 1e-9), np.cos(t)
    else:
        outside = np.hypot(grid[:, 0] - u0, grid[:, 1] - v0) >= radius
        u, v = u0 + radius * np.cos(t), v0 + radius * np.sin(t)
    edge = np.column_stack([u, v, np.sqrt(np.abs(1 - u**2 - v**2))])[u**2 + v**2 <= 1]
    return np.vstack([grid[outside], edge])


def sll_db(problem, power, step_deg=0.4):
    r = sidelobe_directions(problem, step_deg)
    highest = np.max([power(part).max(axis=0) for part in np.array_split(r, len(r) // 9999)], 0)
    return 10 * np.log10(highest / power(directions(*problem.scan)[None])[0])


def directivity_dbi(problem, power):
    """By the midpoint rule."""
    r = directions(np.arange(0.25, 180, 0.5)[:, None], np.arange(0, 360, 5)).reshape(-1, 3)
    area = np.hypot(r[:, 0], r[:, 1])
    return 10 * np.log10(power(directions(*problem.scan)[None])[0] * area.sum() / (area @ power(r)))


def element_field(theta_deg, phi_deg):
    """Eθ and Eφ of a Huygens source, along a new last axis."""
    theta, phi = np.broadcast_arrays(np.radians(theta_deg), np.radians(phi_deg))
    return (1 + np.cos(theta))[..., None] / 2 * np.stack([np.cos(phi), -np.sin(phi)], -1) + 0j


def coupling(positions):
    apart = np.linalg.norm(positions[:, None] - positions, axis=2)
    return np.where(apart, 0.1 * np.exp(-2j * np.pi * apart) / (apart + (apart == 0)), 1)


def port_field(n, origin="array", positions=LINE_OF_8):
    """The embedded pattern of element n, as a function of θ and φ."""

    def field(theta_deg, phi_deg):
        phases = np.exp(2j * np.pi * (directions(theta_deg, phi_deg) @ positions.T))
        factor = phases @ coupling(positions)[n] / (phases[..., n] if origin == "element" else 1)
        return element_field(theta_deg, phi_deg) * factor[..., None]

    return field


def write_pattern(path, field=element_field, step=10, theta=(0, 180), phi=(0, 360), hz=(1e9,)):
    """Write the format of the file's suffix. The block of the kth frequency is k times `field`."""
    thetas, phis = (np.arange(low, high + 1e-9, step) for low, high in (theta, phi))
    t, p = (
        a.ravel() for a in np.meshgrid(thetas, phis, indexing="ij" if ".ffd" in path.name else "xy")
    )
    parts = np.ascontiguousarray(field(t, p)).view(float)

    def rows(*columns, separator=" "):
        table = np.column_stack(columns)
        line = separator.join(["%.9g"] * table.shape[1]) + "\n"
        return (line * len(table)) % tuple(table.ravel().tolist())

    blocks = list(enumerate(hz, 1))
    if path.suffix == ".ffd":
        text = f"{theta[0]} {thetas[-1]} {len(thetas)}\n{phi[0]} {phis[-1]} {len(phis)}\n"
        text += f"Frequencies {len(hz)}\n"
        text += "".join(f"Frequency {f:e}\n{rows(k * parts)}" for k, f in blocks)
    elif path.suffix == ".ffs":
        text = (
            f"// CST\n\n// Version:\n3.0\n\n// Data Type\nFarfield\n\n// #Frequencies\n{len(hz)}\n"
        )
        text += "// Position\n0 0 0\n// zAxis\n0 0 1\n// xAxis\n1 0 0\n// Powers, Frequency\n"
        text += "".join(f"-1\n-1\n-1\n{f:e}\n\n" for f in hz)
        sizes = f"// >> Total #phi samples, total #theta samples\n{len(phis)} {len(thetas)}\n"
        text += "".join(f"{sizes}// >> Phi, Theta\n{rows(p, t, k * parts)}" for k, _ in blocks)
    elif path.suffix == ".ffe":
        text = "##File Type: Far field\n##File Format: 8\n** exported\n"
        for k, f in blocks:
            text += (
                f"\n#Request Name: FarField1\n#Frequency: {f:E}\n#Coordinate System: Spherical\n"
                f"#U-Vector: (1, 0, 0)\n#No. of Theta Samples: {len(thetas)}\n"
                f"#No. of Phi Samples: {len(phis)}\n#Result Type: Gain\n#No. of Header Lines: 1\n"
                '# "Theta" "Phi" "Re(Etheta)" "Im(Etheta)" "Re(Ephi)" "Im(Ephi)" "Gain(Theta)" '
                f'"Gain(Phi)" "Gain(Total)"\n{rows(t, p, k * parts, np.full((len(t), 3), -np.inf))}'
            )
    elif "hfss" in path.name:
        text = '"Freq [GHz]","Phi [deg]","Theta [deg]","re(rETheta) [mV]","im(rETheta) [V]",'
        text += '"re(rEPhi) [V]","im(rEPhi) [mV]"\n'
        for k, f in blocks:
            text += rows(t * 0 + f / 1e9, p, t, k * parts * [1e3, 1, 1, 1e3], separator=",")
    else:
        names = "re_etheta,im_etheta,re_ephi,im_ephi" if parts.shape[1] == 4 else "re,im"
        text = f"theta_deg,phi_deg,{names}\n{rows(t, p, parts, separator=',')}"
    path.write_text(text)
    return path

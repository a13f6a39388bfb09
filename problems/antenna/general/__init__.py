"""The problem `array`, and the array physics that any antenna problem can use."""

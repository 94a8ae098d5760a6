"""Drawing schedules. One layout serves images, TikZ and the terminal."""

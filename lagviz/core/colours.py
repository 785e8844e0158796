"""The palette. Every colour reads on a light and on a dark page."""

# Okabe and Ito's colour-blind-safe set, with a darker yellow.
BLUE, SKY, GREEN, YELLOW = "#0072B2", "#56B4E9", "#009E73", "#C9B819"
ORANGE, VERMILION, PINK = "#E69F00", "#D55E00", "#CC79A7"
# For the models that those seven leave without a colour.
VIOLET, BROWN, OLIVE, TEAL = "#8465D8", "#A9744F", "#7A9A2E", "#1FA3A3"
CRIMSON, INDIGO, STEEL = "#DB3A68", "#5470E8", "#3D86AE"
GREY = "#858B94"
CLEAR = "rgba(0,0,0,0)"

"""Turns a scan full circle in small steps with three splines, and draws the README's picture: rotate.py SLICE.npy OUT.png

It needs Pillow. The slice is dipy/data/files/t1_coronal_slice.npy, from the wheel of DIPY 1.12.1.
"""

import sys

import numpy as np
import numpy.typing as npt
from PIL import Image, ImageDraw, ImageFont

import rules_spline as rs

TURNS = 36
# The part that is shown and measured lies inside the brain, clear of the hard edge where the skull was masked out.
REGION = np.s_[68:148, 88:168]
MAGNIFICATION, CAPTION_HEIGHT, GAP = 4, 44, 6

Floats = npt.NDArray[np.float64]


def turn_full_circle(image: Floats, spline: str) -> Floats:
    centre, angle = (np.array(image.shape) - 1) / 2, 2 * np.pi / TURNS
    rotation = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    points = (np.moveaxis(np.indices(image.shape), 0, -1) - centre) @ rotation + centre
    for _ in range(TURNS):
        image = rs.Interpolator(image, spline)(points)
    return image


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    original = np.load(sys.argv[1]).astype(np.float64)
    panels = {"The scan": original[REGION]}
    for spline in ["linear", "cubic", "omoms"]:
        turned = turn_full_circle(original, spline)[REGION]
        panels[f"{spline}: error {np.sqrt(np.mean((turned - original[REGION]) ** 2)) / original[REGION].std():.1%}"] = turned

    height, width = (MAGNIFICATION * size for size in original[REGION].shape)
    black, white = np.percentile(original[REGION], [0.5, 99.8])
    picture = Image.new("L", (len(panels) * (width + GAP) - GAP, height + CAPTION_HEIGHT), "white")
    for place, (caption, panel) in enumerate(panels.items()):
        grey = np.clip(255 * (panel - black) / (white - black), 0, 255).astype(np.uint8)
        left = place * (width + GAP)
        picture.paste(Image.fromarray(grey.repeat(MAGNIFICATION, 0).repeat(MAGNIFICATION, 1)), (left, 0))
        below = (left + width / 2, height + CAPTION_HEIGHT / 2)
        ImageDraw.Draw(picture).text(below, caption, fill="black", font=ImageFont.load_default(26), anchor="mm")
    picture.save(sys.argv[2], optimize=True)


if __name__ == "__main__":
    main()

#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Usage: countdown.py [PROPERTY=VALUE...]. Draws frames with PIL."""
import sys

from PIL import Image, ImageDraw, ImageFont

from wall import Wall

with Wall(*sys.argv[1:], fps=1) as wall:
    font = ImageFont.truetype("DejaVuSans-Bold.ttf", min(wall.width, wall.height))
    for digit, colour in ("3", "red"), ("2", "yellow"), ("1", "lime"):
        image = Image.new("RGB", (wall.width, wall.height))
        ImageDraw.Draw(image).text((wall.width / 2, wall.height / 2), digit, colour, font, "mm")
        wall.show(image)

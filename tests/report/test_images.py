"""A figure's files, as other programs read them."""

import io
from xml.etree import ElementTree

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from PIL import Image
from pytest import approx

from coho_toolkit.report.blocks import Figure
from coho_toolkit.report.images import render_figure
from coho_toolkit.report.png import to_png


@given(arrays(np.uint8, st.tuples(st.integers(1, 9), st.integers(1, 9), st.just(4))))
def test_pillow_reads_back_the_pixels_and_their_size(pixels):
    Image.open(io.BytesIO(to_png(pixels, 150))).verify()
    image = Image.open(io.BytesIO(to_png(pixels, 150)))
    assert np.array_equal(image, pixels)
    assert image.info["dpi"] == approx((150, 150), abs=0.1)


def test_a_name_stays_text_in_the_svg():
    name = 'Rivière <script>alert("&")</script> $x$ --'
    images = render_figure(Figure("", "", lambda canvas: canvas.add_subplot().set_title(f"{name}\x01\ufffe")))
    elements = list(ElementTree.fromstring(images["svg"]).iter())
    assert f"{name}\ufffd\ufffd" in [each.text for each in elements if each.tag.endswith("}text")]
    assert not [each for each in elements if "script" in each.tag]

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from penmath.errors import PenmathError
from penmath.formats.inkml import parse_inkml
from penmath.formats.registry import parse_ink
from penmath.ink import Ink, Stroke, write_inkml


def read(body):
    return parse_ink(f'<ink xmlns="http://www.w3.org/2003/InkML">{body}</ink>'.encode(), "a.inkml")


def points(body):
    return [stroke.points.round(6).tolist() for stroke in read(body).strokes]


def trace_format(*channels):
    return "<traceFormat>" + "".join(f"<channel name={c}/>" for c in channels) + "</traceFormat>"


XY = trace_format('"X"', '"Y"')
YX = trace_format('"Y"', '"X"')


@pytest.mark.parametrize(
    ("trace", "expected"),
    [
        ("1 2, 3.5 -4, .5 6e1,", [[1, 2], [3.5, -4], [0.5, 60]]),
        ("1 2", [[1, 2]]),
        ("1 2, 1 2", [[1, 2], [1, 2]]),
        ("3-5,-1-2,+4+3", [[3, -5], [-1, -2], [4, 3]]),
        ("0.5.25, - 1 - 2", [[0.5, 0.25], [-1, -2]]),
        ("#A #1F,-#10 0", [[10, 31], [-16, 0]]),
        ("10 20,'1'2,3 4", [[10, 20], [11, 22], [14, 26]]),
        ("10 20,'1'2,\"1\"-1,0 0", [[10, 20], [11, 22], [13, 23], [15, 24]]),
        ("10 20,'1 5,1 6,!0 7", [[10, 20], [11, 5], [12, 6], [0, 7]]),
        ('0 0,2 3,"0"1', [[0, 0], [2, 3], [4, 7]]),
        ("1 2,* 3,4 *", [[1, 2], [1, 3], [4, 3]]),
        ("0 0,'1'2,**", [[0, 0], [1, 2], [2, 4]]),
        ("0 0,'1'1,\"1\"0,**", [[0, 0], [1, 1], [3, 2], [6, 3]]),
        ("1 2,? ?,5 6", [[1, 2], [5, 6]]),
        ("1 2 100, 3 4 101", [[1, 2], [3, 4]]),
    ],
)
def test_values_of_a_trace(trace, expected):
    assert points(f"<trace>{trace}</trace>") == [expected]


@pytest.mark.parametrize(
    "text",
    [
        "<ink><trace>1 2,3 4</trace></ink>",
        '<i:ink xmlns:i="http://www.w3.org/2003/InkML"><i:trace>1 2,3 4</i:trace></i:ink>',
        '\n\n<?xml version="1.0"?><!DOCTYPE ink><ink><!-- c --><trace><![CDATA[1 2,]]>3 4</trace></ink>',
        "<page><ink><trace>1 2,3 4</trace><trace> </trace></ink></page>",
    ],
)
def test_spellings_of_xml(text):
    assert [s.points.tolist() for s in parse_ink(text.encode(), "a").strokes] == [[[1, 2], [3, 4]]]


def test_channels_in_any_order_with_time_and_pressure():
    channels = trace_format('"F" max="200"', '"Y" orientation="-ve"', '"T" units="s"', '"X"')
    (stroke,) = read(f'{channels}<trace timeOffset="5">50 1 0 2, 200 3 0.5 4</trace>').strokes
    assert stroke.points.tolist() == [[2, -1], [4, -3]]
    assert stroke.times.tolist() == [5, 505]
    assert stroke.pressures.tolist() == [0.25, 1]


def test_intermittent_channels_may_be_left_out():
    channels = XY.replace("</t", '<intermittentChannels><channel name="B1"/></intermittentChannels></t')
    assert points(f"{channels}<trace>1 2 T,3 4,5 6?,7 8F</trace>") == [[[1, 2], [3, 4], [5, 6], [7, 8]]]


def test_contexts_by_reference_by_group_and_in_a_stream():
    body = f"""
        <definitions>
          {YX.replace("<traceFormat", '<traceFormat xml:id="f"')}
          <context xml:id="swapped" traceFormatRef="#f"/><context xml:id="heir" contextRef="#swapped"/>
        </definitions>
        <trace>1 2</trace>
        <trace contextRef="#heir">1 2</trace>
        <traceGroup contextRef="#swapped"><traceGroup>
          <trace>3 4</trace><trace contextRef="#DefaultContext">3 4</trace>
        </traceGroup></traceGroup>
        <context>{YX}</context><trace>5 6</trace>
        <context brushRef="#DefaultBrush"/><trace>7 8</trace>
        <context contextRef="#DefaultContext"/><trace>7 8</trace>"""
    assert points(body) == [[[1, 2]], [[2, 1]], [[4, 3]], [[3, 4]], [[6, 5]], [[8, 7]], [[7, 8]]]


def test_unequal_resolutions_and_units_come_to_one_scale():
    metric = trace_format('"X" units="cm"', '"Y" units="himetric"')
    properties = "".join(
        f'<channelProperty channel="{name}" name="resolution" value="{value}" units="1/in"/>'
        for name, value in [("X", 100), ("Y", 400)]
    )
    body = f"""
        <context><inkSource>{XY}<channelProperties>{properties}</channelProperties></inkSource></context>
        <trace>100 400</trace>
        <context contextRef="#DefaultContext">{metric}</context>
        <trace>2.54 2540</trace>"""
    assert points(body) == [[[100, 100]], [[100, 100]]]


def test_affine_canvas_transform():
    mapping = '<mapping type="affine"><affine>0 -1 0, 1 0 200,</affine></mapping>'
    body = f"<context><canvasTransform>{mapping}</canvasTransform></context><trace>1 2</trace>"
    assert points(body) == [[[-2, 201]]]


def test_pen_up_and_unused_definitions_are_not_ink():
    body = """<definitions><trace xml:id="d">9 9</trace></definitions>
        <trace type="penUp">8 8</trace><trace type="penDown">1 2</trace>"""
    assert points(body) == [[[1, 2]]]


def test_views_bring_definitions_onto_the_page_and_never_repeat_a_stroke():
    body = """
        <definitions>
          <trace xml:id="a">1 1,2 2,3 3</trace>
          <traceGroup xml:id="g"><trace>4 4</trace><trace>5 5,6 6</trace><trace>7 7,8 8</trace></traceGroup>
        </definitions>
        <traceGroup><traceView traceDataRef="b"/><traceView traceDataRef="#gone"/></traceGroup>
        <traceView traceDataRef="#a" from="2"/><traceView traceDataRef="#a" from="2"/>
        <traceView traceDataRef="#g" from="2:2" to="3:1"/>
        <trace id="b">0 0</trace>"""
    assert points(body) == [[[2, 2], [3, 3]], [[6, 6]], [[7, 7]], [[0, 0]]]


def test_a_mapping_may_be_defined_elsewhere():
    body = """<definitions><mapping xml:id="m" type="affine"><affine>1 0 0, 0 -1 5</affine></mapping>
        <mapping xml:id="n" mappingRef="#m"/><mapping xml:id="o" mappingRef="#o"/></definitions>
        <context><canvasTransform><mapping mappingRef="#{}"/></canvasTransform></context>
        <trace>1 1,2 2</trace>"""
    assert points(body.format("m")) == points(body.format("n")) == [[[1, 4], [2, 3]]]
    for name, reason in (("o", "circle"), ("p", "nothing in the file")):
        with pytest.raises(PenmathError, match=reason):
            points(body.format(name))


@pytest.mark.parametrize(
    ("view", "expected"),
    [
        ('"#v" from="1" to="2"', [[3, 4]]),
        ('"#v" from="2"', [[4, 5]]),
        ('"#v" to="9"', [[3, 4, 5]]),
        ('"#w"', [[4, 5], [7, 8]]),
        ('"#w" from="1:2" to="2:1"', [[5], [7]]),
        ('"#w" from="2:2" to="2:2"', [[8]]),
    ],
)
def test_a_view_of_a_view_counts_within_what_that_selects(view, expected):
    body = f"""<definitions>
          <trace xml:id="t">1 1,2 2,3 3,4 4,5 5,6 6</trace>
          <traceView xml:id="v" traceDataRef="#t" from="3" to="5"/>
          <traceGroup xml:id="g">
            <trace>0 0</trace><traceView traceDataRef="#v"/><trace>7 7,8 8,9 9</trace>
          </traceGroup>
          <traceView xml:id="w" traceDataRef="#g" from="2:2" to="3:2"/>
        </definitions><traceView traceDataRef={view}/>"""
    assert [[x for x, _ in stroke] for stroke in points(body)] == expected


def test_continued_traces_are_one_stroke():
    body = """<trace xml:id="a" continuation="begin">1 1</trace><trace>9 9</trace>
        <trace xml:id="b" continuation="middle" priorRef="#a">2 2</trace>
        <trace continuation="end" priorRef="#b">3 3</trace>"""
    assert points(body) == [[[1, 1], [2, 2], [3, 3]], [[9, 9]]]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("<trace>1 2</trace><trace>1 2, NaN 3</trace>", "trace 2: point 2: 'NaN' is not a finite number"),
        ("<trace>1e999 2</trace>", "NaN or infinite"),
        ("<trace>1 2,3</trace>", "trace 1: point 2 lacks its x or y"),
        ("<trace>'1 2</trace>", "difference comes before any value"),
        ('<trace contextRef="#c">1 2</trace>', "nothing in the file has the identifier '#c'"),
        ('<definitions><context id="c" contextRef="#c"/></definitions><trace contextRef="#c"/>', "circle"),
        (trace_format('"X"', '"T"') + "<trace>1 2</trace>", "no X and Y"),
        ("\n<trace>1 2</trac>", "line 2: not well-formed XML: mismatched tag"),
        pytest.param("<traceGroup>" * 10_000 + "</traceGroup>" * 10_000, "limit of 100 deep", id="deep"),
    ],
)
def test_faults_are_named_with_their_place(body, message):
    with pytest.raises(PenmathError, match=f"^a.inkml.*{message}"):
        read(body)


numbers = st.floats(-1e12, 1e12)


@st.composite
def strokes(draw):
    table = np.array(draw(st.lists(st.tuples(numbers, numbers, numbers, st.floats(0, 1)), min_size=1)))
    times, pressures = (table[:, column] if draw(st.booleans()) else None for column in (2, 3))
    return Stroke(table[:, :2], times, pressures)


@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.lists(strokes(), max_size=4))
def test_written_ink_reads_back_exactly(written):
    found = parse_ink(write_inkml(Ink(tuple(written))).encode(), "a").strokes
    np.testing.assert_equal([vars(stroke) for stroke in found], [vars(stroke) for stroke in written])


def test_written_annotations_stay_text():
    ink = read("<trace>1 2</trace><trace>3 4</trace>")
    mathml = '<math xmlns="http://www.w3.org/1998/Math/MathML"><mo>&lt;</mo></math>'
    document = parse_inkml(write_inkml(ink, {"truth": "a<b & c"}, [("<", [1])], mathml), "a")
    assert document.root.findtext("annotation") == "a<b & c"
    assert document.root.findtext("annotationXML/math/mo") == "<"
    assert document.positions[document.root.find("traceGroup/traceView").get("traceDataRef")[1:]] == 1

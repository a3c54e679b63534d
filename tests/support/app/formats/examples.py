"""An instance that can be followed by hand, and a strategy for arbitrary ones."""

from hypothesis import strategies as st

from semiopp import Assignment, Instance, Path, Solution, Task, Worker

NOISE, AIR = Task("noise", 20, 90, (39.9, 116.4)), Task("010", 35, 120.5, (39.91, 116.41))
DUST = Task(7, 5, 10, (39.92, 116.4))
LINE = ((39.9, 116.4), (39.91, 116.41))
EXAMPLE = Instance(
    150,
    (NOISE, AIR, DUST),
    (
        Worker("=1+1", (Path(80, 40, (NOISE,)), Path(110, 60, (NOISE, AIR), LINE))),
        Worker(2, (Path(30, 4, (DUST,), ((39.92, 116.4), (39.92, 116.41))),)),
    ),
    geographic=True,
)
ANSWER = Solution.of(EXAMPLE, [Assignment("=1+1", 1, ("noise", "010")), Assignment(2, 0, ())])

TEXT = st.text(st.characters(codec="utf-8", exclude_characters="\0\r"), min_size=1, max_size=6)
IDS = (
    st.integers(-(10**17), 10**17)
    | st.sampled_from(["010", "7", "=1+1", "'a", "NA", " a", "worker", "1.0", "a,b", "#1", "Total"])
    | TEXT.filter(str.strip)
)
AMOUNTS = st.floats(0, 1e100)


@st.composite
def instances(draw, ids=IDS):
    names = st.lists(ids, unique=True, max_size=4)
    tasks = [Task(name, draw(AMOUNTS), draw(AMOUNTS)) for name in draw(names)]
    along = st.lists(st.sampled_from(tasks), unique=True).map(tuple) if tasks else st.just(())
    paths = st.lists(st.builds(Path, AMOUNTS, AMOUNTS, along), min_size=1, max_size=3).map(tuple)
    workers = [Worker(name, draw(paths)) for name in draw(names)]
    return Instance(draw(AMOUNTS), tuple(tasks), tuple(workers))

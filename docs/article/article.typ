// `make article` builds this. tests/test_article.py holds each verdict to its intervals.
#import "results.typ": *

#let title = "[Re] Task Assignment for Semi-opportunistic Mobile Crowdsensing"
#set document(title: title, date: none)
#set page(paper: "a4", margin: (x: 2.3cm, y: 2.1cm), numbering: "1")
#set text(size: 11pt, lang: "en", region: "gb")
#set par(justify: true)
#set heading(numbering: "1.1")
#set table(stroke: none, inset: (x: 5pt, y: 3.5pt), align: left)
#show table: set par(justify: false)
#show table: set text(size: 9pt)
#show figure.caption: set text(size: 9pt)
#show figure.caption: set align(left)
#show figure.where(kind: table): set figure.caption(position: top)
// Our figures have letters, so that "Fig. 2" always means the paper's.
#show figure.where(kind: image): set figure(numbering: "A")
#show "Fig. 2": box
#show link: set text(fill: rgb("#0072b2"))

#let picture(name, width, caption) = figure(
  image("/figures/" + name + ".pdf", width: width), caption: caption, placement: auto,
)
#let ruled(columns, header, ..cells) = table(
  columns: columns, table.hline(), ..header.map(strong), table.hline(stroke: 0.4pt), ..cells,
  table.hline(),
)

#let K = parameter("max_paths")
#let team = parameter("workers")
#let gain = pair("fig2_gain", reading: "frequent")
#let step(paths, case) = pair("together_gain", paths: paths, case: case)
#let recorded = step("Recorded routes", "The same trip")
#let detours = step("Detours on the grid", "One morning")
#let control(case) = pair("together_controls_gain", case: case)
#let further(kind) = pair("further_paths_gain", further: kind)
#let close(..names) = rows("claims", claim: "Close to the optimum", algorithm: names.pos())
#let count(found) = [#found.filter(row => row.verdict == "holds").len() of #found.len()]
#let threshold = whole(rows("closeness_verdicts").first().threshold) + "%"
#let length = rows("gain_parts", reading: "frequent", length_price: "0", part: "Length")

#align(center)[
  #text(size: 15pt, weight: "bold", title)

  An independent replication with the package `semiopp`. It is not peer reviewed, \
  and the paper's authors have no part in it.
]

#pad(x: 1.2cm)[
  *Abstract.* Gong, Zhang and Li propose that each worker of a crowdsensing platform offers several
  paths, of which the platform picks one. We implement their model and their two heuristics from the
  paper's text, and test them on the same two GPS traces, GeoLife and NCCU. Their main claim holds
  in their setting: with #K paths for each worker, the best plan collects #both(gain) more quality,
  on the two traces in that order, than on the usual routes alone. As printed, the heuristics clearly come within #threshold of the
  optimum in #count(close("LPR", "BPT")) tests. The size of the gain rests on the simulation's assumptions.
  When five more realistic ones hold together, it falls to #both(recorded) with recorded routes.
  That shows that unpaid people rarely vary one trip, and does not refute the paper. If workers
  accept small detours, #both(detours) remain.
]

= The problem

A platform has small tasks at known places, such as measuring noise, and a budget. Each task takes
some time and has a quality. In _opportunistic_ sensing, a worker does tasks along its usual route.
In the paper's _semi-opportunistic_ sensing @paper, it offers $K$ paths, each with a price and some
time for tasks. The platform picks workers, one path for each, and tasks along that path, so that
the total quality is as high as possible. No task counts twice.

The paper states this as an integer program, whose optimum it calls Semi_opt. Oppt_opt is the
optimum on the usual routes alone. It adds two heuristics: BPT is greedy, and LPR rounds the linear
relaxation. Its evaluation is one figure, "Fig. 2", of the quality against $K$. It has #team workers
and #parameter("tasks") tasks, with random times, prices and qualities.

We call the percentage by which Semi_opt lies above Oppt_opt the _gain_. Pairs of numbers are for
GeoLife @geolife and NCCU @nccu, in that order, and brackets hold 95% confidence intervals.

= What we had to decide

We found no code for the paper, and do not have the values of its figure. So we test its statements,
and do not claim to match its numbers. @decisions has the main points that it leaves open. Trials are
paired: all algorithms and settings get the same workers, tasks and draws, as far as they can. Every
optimum of Fig. 2 is proven. Our further studies may stop shortly before the proof, and the intervals
of their gains allow for that.

#figure(
  ruled(
    (2fr, 5fr),
    ([Left open], [Our choice]),
    [The budget], [#parameter("budget"), where a path costs #parameter("incentive") on average.],
    [The number of trials],
    [#parameter("trials") for each point of Fig. 2, and mostly #parameter("question_trials") in our
      further studies.],
    [From GPS points to paths],
    [A stay of #parameter("stay_minutes") minutes or a silence ends a trip. Its route is the cells of
      the paper's grid that it crosses, with loops erased. Routes of fewer than
      #parameter("min_cells") cells are dropped.],
    [Which paths a worker offers],
    [Its $K$ most frequent routes, as in the paper's evaluation. The paper's model asks for the same
      two ends, so we also try recorded routes for one trip, and detours on the grid that are at most
      #parameter("detour") cells longer than the usual route.],
    [Who can be a worker], [Each user with at least #parameter("min_routes") distinct routes.],
    [Where the tasks lie], [In all cells alike.],
    [What "close" means],
    [Within #threshold of the optimum. We chose that knowing roughly how far the heuristics fall
      short.],
  ),
  caption: [Our main decisions. Most are parameters of the package.],
) <decisions>

= The paper's claims

The paper makes four statements about its figure. We test each on both traces and with all three
kinds of offered paths (@verdicts). A test succeeds if the intervals bear the statement out.

#picture("fig2", 92%)[
  The paper's Fig. 2, as we reproduce it. A worker offers its $K$ most frequent routes. These almost
  never have the usual route's two ends, so the figure shows a choice among journeys. Bars are 95%
  confidence intervals.
] <fig2>

*Claim 1: More paths help, in the paper's setting.* With #K paths, the gain is
#with-intervals(gain) (@fig2). These intervals hold for the users of the two traces. For other
people like them, we estimate
#pair("other_people").map(r => interval(r, low: "people_low", high: "people_high") + "%").join(" and ").

*Claim 2: As printed, the heuristics do not meet our test of closeness.* At their least favourable
$K$, LPR and BPT fall #span(close("LPR", "BPT"), "effect") short of the optimum. In
#close("LPR", "BPT").filter(row => row.verdict == "unclear").len() of the tests, the interval includes
the threshold, and in the others it lies beyond. The verdict rests on our threshold and on our
budget. Over budgets from a quarter to twice ours, they meet the test in
#count(rows("closeness_verdicts", algorithm: ("LPR", "BPT"))) cases. The pseudocode of both stops at
the first path that the budget cannot pay for. The prose on LPR can also mean that it goes on, and
that form meets the test in #count(close("LPR_skip")) cases.

#let tests(claim, name) = count(rows("claims", claim: claim, algorithm: name))
#let for-all(claim) = ("Semi_opt", "LPR", "BPT").map(name => tests(claim, name))
#figure(
  ruled(
    (auto,) * 5,
    ([Statement], [Semi_opt], [LPR], [BPT], [Verdict]),
    [Quality rises with $K$], ..for-all("Quality rises with K"), [holds],
    [It equals Oppt_opt with one path], tests("Equals Oppt_opt at K = 1", "Semi_opt"), [], [], [holds],
    [It beats Oppt_opt with more paths], ..for-all("Beats Oppt_opt for K > 1"), [holds],
    [It is close to the optimum], [], count(close("LPR")), count(close("BPT")),
    [not within #threshold],
  ),
  caption: [The number of tests that bear out each of the paper's statements.],
) <verdicts>

= On what the gain depends

== What the paper's figure measures

*Claim 3: Fig. 2 measures a choice among journeys, and not among ways to one place.* Only
#both(pair("route_facts"), column: "same_ends") of the further routes have the usual route's two
ends. When we replace them by a stranger's routes, the gain is
#with-intervals(further("Strangers' routes")), against #both(further("Its own routes")) with the
worker's own in the same trials. A further route may also be longer and cost no more. That explains
#span(length, "share") of the gain, depending on the trace and on whether we add length before or
after the choice itself.

Recorded routes for one trip are few, and gain #with-intervals(pair("fig2_gain", reading: "same_trip")).
So we also let workers offer detours, which gain #with-intervals(pair("fig2_gain", reading: "detour")).
They use only moves that people in the trace made. But those are
#both(pair("route_facts"), column: "recorded_moves") of all moves, so they are in effect detours on
the grid. With only the moves that the worker itself has made, the gain is
#with-intervals(further("Detours on its own moves")).

== One assumption at a time

No single setting that we tried removes the gain (@settings). Over budgets, sizes, grids, prices and
our rules for turning GPS points into routes, it runs from #span(rows("settings_gain"), "percent").
It also survives three richer models of our own, in which workers differ in reliability, a task needs
several workers, or workers arrive one at a time: there it is
#span(rows("richer_models_gain"), "percent").

#picture("settings", 95%)[
  The gain when one setting changes. Tasks lie evenly (uniform) or where people go (visits). A premium
  of one doubles the price of all paths but the usual one. Bars are 95% confidence intervals.
] <settings>

The gain does need workers who follow the plan (@summary). If nobody does, the usual routes collect
more. A choice of paths pays once
#both(pair("obedience_break_even", reading: "frequent"), column: "on_path") of the hired workers are
on their assigned path, or #span(rows("obedience_controls"), "on_path") under two stricter controls.
Replayed on the users' later days, the plans gain
#with-intervals(pair("held_out_gain"), column: "replayed", low: "replayed_low", high: "replayed_high").
Nobody was paid or told to follow a plan on those days, so the replay cannot refute the paper.

#picture("size_of_gain", 80%)[
  The gain when one assumption changes. A hollow mark is the gain of the same workers without that
  change. Bars are 95% confidence intervals.
] <summary>

== All together

A real platform faces all the caveats at once. So we add five assumptions, each on top of the others.
A path that is longer than the usual one costs more, in proportion. A worker names one price and time
for all its paths. It offers only routes that it took at least twice. Only the trips of the paper's
morning count. And all its paths make the same trip. Every step has the same workers, and its gain is
over their usual routes at that step. They are drawn from the users who travel in the morning, so even
the first gain differs from that of Fig. 2.

*Claim 4: Together, realistic assumptions leave little gain from recorded routes, and some from
detours.* With recorded routes the gain falls to #with-intervals(recorded), and with detours to
#with-intervals(detours) (@together). The traces run out of alternatives: in the end a worker has only
#recorded.map(row => tenths(row.paths_offered)).join(" and ") recorded paths to offer. That says that
unpaid people rarely vary one trip. It does not say what paid people would accept, and the paper's
workers are paid.

#picture("together", 92%)[
  The gain as the assumptions are added, each on top of those above it. A detour makes the same trip
  anyway and is no habit, so it has two steps fewer. Bars are 95% confidence intervals.
] <together>

The order decides which step gets the blame, but not the end. The same trip finds little left to remove
as the last step, yet alone it lowers the gain from #both(step("Recorded routes", "The paper's setting"))
to #both(control("The same trip, alone")). Our rule for the price matters for the first step. It leaves
#both(control("Length has a price, alone")), while one tariff for each cell of every path leaves
#both(control("A tariff, alone")). With all assumptions and that tariff, the gain is
#both(control("All, with a tariff")) for recorded routes, and
#both(control("All for detours, with a tariff")) for detours.

== What a choice of paths is worth

#let (city, campus) = pair("recruits_needed")
#let most = rows("recruits_lead").last().workers
*Claim 5: In the paper's setting, a choice of paths is worth more than doubling the workers.* With the
same budget, a platform on the usual routes needs #whole(city.workers) workers
(#interval(city, low: "low", high: "high")) on GeoLife to match #team workers with #K paths each. On
NCCU, it needs at least #whole(campus.low) by the interval, and on average even #most are too few.

#let wide = pair("planner_shares", length: "free", limit: parameter("planner_detour"))
#let tight = pair("planner_shares", length: "free", limit: parameter("detour"))
A platform could instead plan each worker's path itself. When offered and planned paths may both add
#parameter("planner_detour") free cells, #K offers bring #both(wide, column: "share") of our planner's
gain. With #parameter("detour") cells for both, they bring #both(tight, column: "share"). A better
planner would lower these shares.

= Limits

- The paper's budget and its way from GPS points to paths are unknown, and both change the size of the
  gain. Our copies of the traces also lack four GeoLife files and two NCCU days.
- NCCU's positions have no unit. If they are metres, our cells there are much smaller than the paper's.
  With cells of about its size, the gain on NCCU is
  #whole(rows("settings_gain", setting: "grid", trace: "NCCU").first().percent)%.
- We erase loops, because the paper's paths have none. On NCCU that removes most of the movement.
- Prices, times and qualities are random draws. No trace says what a worker would ask for a detour.
- The intervals have no correction for their number, and we chose most controls after seeing earlier
  results. The two traces are volunteers in one city and students on one campus.
- The paper has a journal version, whose text we have not seen. It may settle some open points.

= How to repeat it

The package needs only Python, and no solver's licence. `make paper` fetches the traces and draws
Fig. 2, and `make reproduce` adds all further studies. On the same traces, every trial repeats exactly,
as `make verify` checks. `make article` builds this text, and reads each of its numbers from
`data/results`. Notebooks teach every step, and `make sweep` answers a new question in one command.
The package holds neither trace, and GeoLife's licence forbids passing it on.

#set text(size: 9pt)
#bibliography("sources.yml", title: "Sources", style: "ieee")

// Every number of the article is read here, from the committed results.

#let record = json("/data/results/record.json")
#let parameter(name) = record.parameters.at(name)
#let traces = ("GeoLife", "NCCU")

// The rows of a table that have these values, as in rows("claims", trace: "NCCU").
#let rows(name, ..wanted) = {
  let all = csv("/data/results/" + name + ".csv", row-type: dictionary)
  let found = all.filter(row => wanted.named().pairs().all(((key, value)) => {
    if type(value) == array { row.at(key) in value } else { row.at(key) == value }
  }))
  assert(found.len() > 0, message: name + " has no row with " + repr(wanted.named()))
  found
}

// The one such row on each trace.
#let pair(name, ..wanted) = traces.map(trace => {
  let found = rows(name, trace: trace, ..wanted)
  assert(found.len() == 1, message: name + " has several rows with " + repr(wanted.named()))
  found.first()
})

#let whole(number) = str(int(calc.round(float(number))))
#let tenths(number) = {
  let text = str(calc.round(float(number), digits: 1))
  if "." in text { text } else { text + ".0" }
}
#let interval(row, low: "percent_low", high: "percent_high") = (
  whole(row.at(low)) + " to " + whole(row.at(high))
)
#let span(found, column) = {
  let values = found.map(row => float(row.at(column)))
  whole(calc.min(..values)) + " to " + whole(calc.max(..values)) + "%"
}

// A percentage on both traces, first GeoLife and then NCCU, without or with its interval.
#let both(found, column: "percent") = found.map(row => whole(row.at(column)) + "%").join(" and ")
#let with-intervals(found, column: "percent", ..ends) = {
  found.map(row => whole(row.at(column)) + "% (" + interval(row, ..ends) + ")").join(" and ")
}

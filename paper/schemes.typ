// The two drawings. They show ideas, and hold no results. Coordinates are in centimetres.
#import "style.typ": colours

#let at(x, y, body) = place(center + horizon, dx: x * 1cm - 50%, dy: y * 1cm - 50%, body)

#let path(stroke, ..points) = {
  let (first, ..rest) = points.pos().map(point => point.map(value => value * 1cm))
  place(curve(stroke: stroke, curve.move(first), ..rest.map(curve.line)))
}

#let arrow(..points) = {
  let ((x0, y0), (x, y)) = points.pos().slice(-2)
  let head = polygon(fill: black, (0pt, 0pt), (6pt, 2.5pt), (0pt, 5pt))
  let angle = calc.atan2(x - x0, y - y0)
  path(0.6pt, ..points)
  at(x - 0.09 * calc.cos(angle), y - 0.09 * calc.sin(angle), rotate(angle, head))
}

#let canvas(height, body) = box(width: 16cm, height: height * 1cm, {
  set text(size: 9pt)
  set par(justify: false, leading: 0.45em)
  set align(left)
  body
})

#let multistart-loop = canvas(2.9, {
  let step(x, colour, name, body) = at(x, 0.9, rect(
    width: 3cm, height: 1.7cm, radius: 3pt, inset: 4pt, stroke: 0.6pt + colour, fill: colour.lighten(88%),
  )[*#name* \ #body])
  step(1.5, colours.blue)[Tensor train][picks a penalty and a reward]
  step(6.1, colours.orange)[Big pairs][chooses whole-cargo trips at these values]
  step(10.7, colours.green)[Insertion][adds small sells, and sets all volumes]
  arrow((3, 0.9), (4.6, 0.9))
  at(3.8, 0.62)[$(O, R)$]
  arrow((7.6, 0.9), (9.2, 0.9))
  at(8.4, 0.62)[big calls]
  arrow((12.2, 0.9), (13.8, 0.9))
  at(13, 0.62)[plan]
  at(14.9, 0.9)[kept if valid, \ and the best \ so far]
  arrow((10.7, 1.75), (10.7, 2.4), (1.5, 2.4), (1.5, 1.75))
  at(6.1, 2.68)[profit, less a charge for any LNG that could not be sold]
})

#let decomposition = canvas(4.2, {
  let mark(side, taken) = {
    let colour = if side == "buy" { colours.green } else { colours.orange }
    let shape = polygon.regular(vertices: 3, size: 10pt, stroke: 0.7pt + colour, fill: if taken { colour } else { white })
    rotate(if side == "buy" { 0deg } else { 180deg }, shape)
  }
  let contracts = (
    (3.3, 0.25, "buy"), (4.5, -0.25, "sell"), (5.0, 0.35, "buy"), (6.6, 0.25, "buy"), (8.1, -0.3, "sell"),
    (9.9, 0.25, "sell"), (11.2, -0.25, "buy"), (12.3, -0.3, "sell"), (12.9, 0.25, "sell"), (14.2, -0.25, "buy"),
    (15.3, 0.2, "sell"),
  )
  let stage(y, name, open, seen, fixed, chosen) = {
    let point(k) = (contracts.at(k).at(0), y + contracts.at(k).at(1))
    place(dx: open.first() * 1cm, dy: (y - 0.6) * 1cm, rect(
      width: (open.last() - open.first()) * 1cm, height: 1.2cm, fill: colours.blue.lighten(90%),
    ))
    at(1.1, y, name)
    if fixed != () { path(2pt + colours.grey, ..fixed.map(point)) }
    path(0.9pt + colours.blue, ..chosen.map(point))
    for k in range(seen) { at(..point(k), mark(contracts.at(k).last(), k in fixed + chosen)) }
  }
  stage(1.1, [first solve], (2.6, 9), 5, (), (0, 1, 3, 4))
  stage(2.6, [second solve], (6.6, 16), contracts.len(), (0, 1, 3), (3, 5, 6, 8, 9, 10))
  for x in (2.6, 9, 16) { path((thickness: 0.5pt, dash: "dashed", paint: colours.grey), (x, 0), (x, 3.3)) }
  at(5.8, 0.15)[first half-year]
  at(12.5, 0.15)[second half-year]
  arrow((6.6, 1.6), (6.6, 2.6))
  at(5.2, 1.85)[last load, and level]
  let key(stroke) = box(baseline: -2.5pt, line(length: 14pt, stroke: stroke))
  place(dx: 2.6cm, dy: 3.6cm, grid(
    columns: 10, column-gutter: (4pt, 14pt) * 4 + (4pt,), align: horizon,
    mark("buy", true), [buy], mark("sell", true), [sell], mark("sell", false), [not taken],
    key(0.9pt + colours.blue), [decided in this solve], key(2pt + colours.grey), [fixed],
  ))
})

// The look of a PDF paper. The body, written by pandoc, is appended to this file.
// Sections, figures, tables and equations arrive already numbered.

#let (title, author) = (sys.inputs.title, sys.inputs.author)
#let accent = rgb("#14507a")
#let faint = luma(95)
#let text-width = 160mm

#set document(title: title, author: if author == "" { () } else { author }, date: none)
#set page(
  paper: "a4",
  margin: (x: 25mm, top: 24mm, bottom: 26mm),
  footer: context align(center, text(9pt, faint, counter(page).display())),
)
// The last font holds the symbols and the Greek and Cyrillic letters that the first lacks.
#set text(10.5pt, font: ("Libertinus Serif", "New Computer Modern Math", "DejaVu Sans Mono"), lang: "en", region: "gb")
#set par(justify: true, leading: 0.62em, spacing: 0.95em)
#set list(indent: 0.6em)
#set enum(indent: 0.6em)
#show link: set text(accent)
#show math.equation: set text(0.96em)
#show heading: set par(justify: false)
#show heading: set block(above: 1.5em, below: 0.8em)
#show heading.where(level: 1): set text(12.5pt)
#show heading.where(level: 2): set text(11pt)
#show heading.where(level: 3): set text(10.5pt, weight: "regular", style: "italic")
// Every figure is placed before the closing sections.
#show <files>: it => place.flush() + it
#show <references>: it => place.flush() + it
#show <refs>: set text(9.5pt)
#show <refs>: set par(justify: false)
#show <refs>: set block(spacing: 1.05em)

#let abstract(body) = pad(x: 11mm, bottom: 0.6em, text(9.8pt)[
  #align(center, strong[Abstract])
  #body
])

#let warning(body) = block(
  width: 100%,
  inset: (x: 9pt, y: 7pt),
  fill: rgb("#fdf5e6"),
  stroke: (left: 2pt + rgb("#c77700")),
  text(9.8pt, body),
)

#let files(body) = {
  set text(9pt)
  set par(justify: false)
  body
}

// A caption of one line is centred.
#let caption(body) = align(center, block(align(left, text(9.2pt, body))))

#let shrink-to(width, body) = {
  let factor = calc.min(1, width / measure(body).width)
  if factor < 1 { scale(factor * 100%, reflow: true, box(width: width / factor, body)) } else { body }
}

#let equation(number, body) = block(width: 100%, above: 1em, below: 1em, layout(room => grid(
  columns: (2em, 1fr, 2em),
  align: (left, center + horizon, right + horizon),
  [], shrink-to(room.width - 4.2em.to-absolute(), body), number,
)))

// To the top of a page, so never below the references; but not above the title either,
// nor above the place `after`.
#let floating(body, after: none) = context {
  let landed = query(selector(<float>).after(here())).at(0, default: none)
  let pages = if after == none { (1,) } else { (1, after.page()) }
  let side = if landed != none and landed.location().page() in pages { bottom } else { top }
  place(side, float: true, clearance: 1.6em, block(width: text-width)[#metadata(none)<float>#body])
}

#let shown-figure(file, width, words) = floating[
  #align(center, image(file, width: width))
  #v(-0.3em)
  #caption(words)
]

#let shown-table(words, body) = context {
  let ruled(size, gap) = {
    set text(size, number-width: "tabular", hyphenate: false)
    set par(justify: false, leading: 0.45em)
    // The first column is empty: its cells only hold rows together at a page break.
    set table(stroke: none, inset: (x, y) => if x == 0 { 0pt } else { (x: gap, y: 3.2pt) })
    set table.cell(breakable: false)
    set table.hline(stroke: 0.4pt)
    show table.cell.where(y: 0): set align(bottom)
    show table.cell: set align(horizon)
    // Fractions take the room that they need, so that rows of formulas do not touch.
    show math.equation: set text(top-edge: "bounds", bottom-edge: "bounds")
    block(stroke: (y: 0.7pt), inset: (y: 1.5pt), body)
  }
  let excess = measure(ruled(9.2pt, 6pt)).width / text-width
  let fitted = if excess <= 1 { ruled(9.2pt, 6pt) } else if excess < 1.4 { ruled(8.5pt, 4pt) } else { ruled(8pt, 3pt) }
  let whole = [
    #block(width: 100%, sticky: true, below: 0.7em, caption(words))
    #align(center, fitted)
  ]
  // A tall table floats, and only one near a page long is broken. A short one stays in its place,
  // unless it would then overtake the table before it.
  let height = measure(whole, width: text-width).height
  let waiting = query(selector(<floating-table>).before(here())).any(it => it.location().page() > here().page())
  if (waiting or 60mm < height) and height < 225mm {
    let before = query(selector(<fixed-table>).before(here())).at(-1, default: none)
    floating(after: if before != none { before.location() })[#metadata(none)<floating-table>#whole]
  } else {
    block(width: 100%, breakable: height > 70mm, inset: (y: 0.5em))[#whole#metadata(none)<fixed-table>]
  }
}

#block(width: 100%, below: 1.8em, {
  set align(center)
  set par(justify: false)
  v(6mm)
  std.title(text(17pt, weight: "bold", hyphenate: false, title))
  if author != "" { block(above: 1.3em, text(11.5pt, author)) }
})


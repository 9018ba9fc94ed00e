// Equations for a web page: one to a sheet, cut to its ink, with its depth below the baseline.

#set page(width: auto, height: auto, margin: 0pt, fill: none)
#set text(10pt, top-edge: "bounds", bottom-edge: "bounds")

#let sheet(body) = page(context {
  let strut = 200pt
  let depth = measure[#box(height: strut)#body].height - strut
  [#metadata(depth.pt()) <depth>#body]
})


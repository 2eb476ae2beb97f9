"""The page's style sheet."""

STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1a202c; background: #fff;
       max-width: 1000px; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h1 { margin: 0; font-size: 1.8rem }
h2 { margin: 2rem 0 .6rem; font-size: 1.15rem; border-bottom: 1px solid #d9dee5 }
p { margin: .5rem 0 }
.note, dt, th { color: #566170 }
.good, .fair, .bad { padding: .6rem .9rem; margin: 1rem 0; border-left: 4px solid }
.good { background: #e8f6ef; border-color: #2f9e6e }
.fair { background: #fdf3e3; border-color: #e08a1e }
.bad { background: #fdecea; border-color: #b42318 }
dl, dd { margin: 0 }
.figures { display: flex; flex-wrap: wrap; gap: .7rem; margin-bottom: 1rem }
.figures div { flex: 1 1 8rem; min-width: max-content; padding: .5rem .9rem; background: #f4f6f8 }
.figures dd { font-size: 1.5rem; font-weight: 600; white-space: nowrap }
.facts div { display: grid; grid-template-columns: 11rem 1fr }
svg { width: 100%; height: auto; margin: .6rem 0; break-inside: avoid }
table { min-width: min(24rem, 80vw); font-size: .93rem;
        border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .15rem .6rem; text-align: left; border-bottom: 1px solid #eceff3 }
th { position: sticky; top: 0; background: #f4f6f8; white-space: nowrap }
.n { text-align: right; white-space: nowrap }
th button { all: unset; cursor: pointer }
th button:focus-visible { outline: 2px solid #2b6cb0 }
th button::after { content: " ↕"; opacity: .35 }
th[aria-sort=ascending] button::after { content: " ↑"; opacity: 1 }
th[aria-sort=descending] button::after { content: " ↓"; opacity: 1 }
td { vertical-align: top; overflow-wrap: break-word }
tbody tr:hover { background: #f9fafb }
nav { display: flex; flex-wrap: wrap; gap: .2rem 1.2rem }
a { color: #2b6cb0 }
.tools { display: flex; flex-wrap: wrap; align-items: center; gap: .5rem; margin: .4rem 0 }
.tools input, .tools button { font: inherit; padding: .1rem .6rem }
.tools output { color: #566170 }
[hidden] { display: none !important }
.first-page :not(details) > .table > .tools { display: none }
summary { margin: .4rem 0; color: #2b6cb0; cursor: pointer }
/* As wide as the page: in a box that only just fits, Firefox's scroll bar hides the last digit. */
.rows { overflow: auto }
details .rows { max-height: 30rem }
.key { display: flex; flex-wrap: wrap; gap: .1rem 1.1rem; color: #566170; font-size: .9rem }
.key i { display: inline-block; width: .8rem; height: .8rem; margin-right: .35rem;
         border-radius: 50%; vertical-align: -.05rem }
.key i.line { width: 1.4rem; height: 3px; border-radius: 0; vertical-align: middle }
.key i.hollow { box-shadow: inset 0 0 0 1.5px #566170 }
.map svg { display: block; border: 1px solid #d9dee5; box-sizing: border-box; background: #fbfcfd;
           cursor: grab; user-select: none; touch-action: pan-y }
.map path { vector-effect: non-scaling-stroke }
.map .grid { stroke: #e3e7ec }
.map text { font-size: 12px; fill: #566170; pointer-events: none; paint-order: stroke;
            stroke: #fbfcfd; stroke-width: 3px; transform: scale(var(--shrink)) }
.map .meridian text { transform: translateY(var(--bottom)) scale(var(--shrink)) }
.map .parallel text { transform: translateX(var(--left)) scale(var(--shrink)) }
.map .site :is(circle, path) { transform: scale(calc(var(--radius) * var(--shrink))) }
.map .site .ring { fill: none; stroke-width: .35px }
.map .site .hollow { fill: #fff; stroke: #566170; stroke-width: .25px }
.map .dots { fill: none; stroke-opacity: .45;
             stroke-linecap: round; stroke-width: calc(2px * var(--radius)) }
.map .conflicts { fill: none; stroke-width: 1.5px }
.map .dim, .map .searched :is(.dots, .conflicts) { opacity: .12 }
@page { margin: 14mm }
@media print {
  :root { font-size: 12px; print-color-adjust: exact }
  body { margin: 0; padding: 0; max-width: none; font-size: 11px; line-height: 1.35 }
  h2 { margin: 1.1rem 0 .4rem; break-after: avoid }
  .good, .fair, .bad { margin: .6rem 0 }
  .details { break-before: page }
  tr, .facts, .map, section:not(:has(details[open])) { break-inside: avoid }
  .rows, details .rows { max-height: none; overflow: visible }
  th { position: static; white-space: normal; overflow-wrap: normal }
  th, td { padding: .1rem .4rem }
  svg { display: block; width: 85%; margin: .3rem auto }
  .map svg { width: auto; max-width: 100%; height: 85mm }
  .map text { font-size: 18px }
  summary { margin: .2rem 0; color: #566170 }
  details:not([open]) summary::after { content: ": folded away. Open it on screen to print it." }
  .tools, nav, .on-screen, th button::after { display: none }
  th[aria-sort] button::after { display: inline }
}
"""

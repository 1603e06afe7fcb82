#include "reports/html/sections.hpp"

namespace assay::reports::html {
namespace {

// Series s0 to s6 are told apart by shape as well as colour.
constexpr std::string_view kStyleSheet = R"css(
:root {
  --page: #fafaf8; --card: #fff; --ink: #1c2026; --muted: #5d6570; --rule: #dfe2e6; --code: #f2f3f5;
  --good: #17703a; --bad: #b8232b; --warning: #8a5a00; --link: #0b5cad;
  --s0: #0b6bcb; --s1: #d4620a; --s2: #12866b; --s3: #a34a9e; --s4: #8a7400; --s5: #c2344d;
  --s6: #667085;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #111418; --card: #191d23; --ink: #e6e8eb; --muted: #9aa3af; --rule: #303741;
    --code: #0d1013; --good: #5fd08a; --bad: #ff8a8a; --warning: #e8b84a; --link: #7ab8f5;
    --s0: #5aa9f5; --s1: #f59b4c; --s2: #45c9a5; --s3: #d98bd4; --s4: #d6c24a; --s5: #f57a90;
    --s6: #a5aec0;
  }
}
* { box-sizing: border-box }
body {
  margin: 0 auto; padding: 2rem 1rem 4rem; max-width: 72rem; background: var(--page);
  color: var(--ink); font: 15px/1.5 system-ui, sans-serif; overflow-wrap: anywhere;
}
h1 { margin: 0; font-size: 1.9rem; letter-spacing: -.02em }
h2 { margin: 3rem 0 .5rem; font-size: 1.4rem; letter-spacing: -.01em }
h3 { margin: 1.5rem 0 .5rem; font-size: 1.05rem }
h4 { margin: 1rem 0 .4rem; scroll-margin-top: 4rem }
h4 span { margin-left: .5rem; font-weight: 400 }
header p { margin: .2rem 0 1.5rem }
a { color: var(--link) }
code, pre { font: 13px/1.45 ui-monospace, monospace }
pre {
  margin: 0; padding: .5rem .7rem; border-radius: 6px; background: var(--code);
  white-space: pre-wrap;
}
small { display: block; color: var(--muted); font-size: 12px }
.good { color: var(--good) } .bad { color: var(--bad) } .warning { color: var(--warning) }
.muted, .note, .lead { color: var(--muted) }
.lead { margin: 0 0 1rem; max-width: 48rem }
.note { margin: .4rem 0; font-size: 13px }

.verdicts, .cards { display: grid; gap: 1rem }
.verdicts { grid-template-columns: repeat(auto-fit, minmax(min(15rem, 100%), 1fr)) }
.cards { grid-template-columns: repeat(auto-fill, minmax(min(28rem, 100%), 1fr)); margin: 1.2rem 0 }
.cards > article:has(> details[open]) { grid-column: 1 / -1 }
.verdict, article, .suites, .scroll {
  border: 1px solid var(--rule); border-radius: 8px; background: var(--card);
}
.verdict { padding: .9rem 1rem; border-top: 4px solid; text-decoration: none }
.verdict.plain { color: var(--ink) }
.verdict small { letter-spacing: .06em; text-transform: uppercase }
.verdict strong { display: block; margin: .2rem 0 .4rem; font-size: 1.15rem; line-height: 1.3 }
.verdict span { color: var(--muted); font-size: 13px }
article { min-width: 0; padding: 1rem }
article h3 { display: inline; margin: 0 .6rem 0 0 }

.scroll { overflow-x: auto }
table { width: 100%; border-collapse: collapse; font-size: 14px; overflow-wrap: normal }
th, td { padding: .4rem .7rem; text-align: left; vertical-align: top }
th { color: var(--muted); font-size: 13px; font-weight: 600; vertical-align: bottom }
td { border-top: 1px solid var(--rule); white-space: nowrap }
td a { color: inherit }
#conformance > .scroll tr > :first-child {
  position: sticky; left: 0; min-width: 8rem; background: var(--card); white-space: normal;
}
.cases td { min-width: 7rem; white-space: normal }
.cases td a { color: var(--link) }
.number { text-align: right; font-variant-numeric: tabular-nums }
.indented { padding-left: 1.8rem }

details { margin: .5rem 0 }
summary { display: flex; flex-wrap: wrap; gap: .2rem .7rem; align-items: baseline; cursor: pointer }
summary::before { content: "▸"; color: var(--muted) }
summary::-webkit-details-marker { display: none }
details[open] > summary { margin-bottom: .5rem }
details[open] > summary::before { content: "▾" }
.suite { margin: 0; padding: .6rem 1rem }
.suite + .suite { border-top: 1px solid var(--rule) }
.suite > summary b { min-width: 4.5rem }
.title { flex: 1 1 12rem }
.cause { padding: .4rem .7rem; border: 1px solid var(--rule); border-radius: 6px }
.cause > summary span:last-child { flex: 1 1 14rem }
.pill { padding: 0 .55rem; border: 1px solid; border-radius: 1rem; font-size: 13px }
dl { display: grid; grid-template-columns: 10rem minmax(0, 1fr); gap: .4rem 1rem; font-size: 14px }
dt { color: var(--muted) }
dd { margin: 0 }
.diff > span { display: block }
.expected { color: var(--good) } .actual { color: var(--bad) }
mark { border-radius: 2px; background: color-mix(in srgb, currentColor 22%, transparent); color: inherit }
@media (max-width: 40rem) {
  dl { grid-template-columns: minmax(0, 1fr); gap: 0 }
  dd { margin-bottom: .6rem }
  .suite, article { padding-inline: .6rem }
}

.legend {
  display: flex; flex-wrap: wrap; gap: .1rem 1rem; margin: .7rem 0; padding: 0; font-size: 13px;
  list-style: none;
}
.legend svg { margin-right: .3rem; vertical-align: -2px }
.plot { padding: 6px 24px 0 0 }
.plot svg { overflow: visible }
.plot text { fill: var(--ink); font-size: 12px }
.plot .label { text-anchor: end }
.plot .tick { fill: var(--muted); text-anchor: middle }
.grid, .guide { stroke: var(--rule) }
.guide { stroke-dasharray: 1 3 }
.mark, .bar { fill: currentColor }
.hollow { fill: var(--card); stroke: currentColor; stroke-width: 1.5 }
.range, .curve { fill: none; stroke: currentColor; stroke-width: 2 }
.trend { stroke: currentColor; stroke-width: 1.5 }
.interval { stroke: currentColor; stroke-width: 7; opacity: .3 }
.unfinished { opacity: .3 }
.curve { vector-effect: non-scaling-stroke }
.dashed { stroke-dasharray: 6 3 }
.s0 { color: var(--s0) } .s1 { color: var(--s1) } .s2 { color: var(--s2) } .s3 { color: var(--s3) }
.s4 { color: var(--s4) } .s5 { color: var(--s5) } .s6 { color: var(--s6) }
)css";

}  // namespace

std::string_view style_sheet() {
  return kStyleSheet;
}

}  // namespace assay::reports::html

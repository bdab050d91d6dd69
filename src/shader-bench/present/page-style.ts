export const pageStyle = /* css */ `
:root { color-scheme: light dark; --ink: #1b1f24; --soft: #59636e; --line: #d8dee4; --paper: #fff;
  --panel: #f4f6f8; --bad: #b42318; --first: #6ea8e6; --second: #f0a95b; --plain: #b4bcc6; }
@media (prefers-color-scheme: dark) {
  :root { --ink: #e6edf3; --soft: #9aa5b1; --line: #333b45; --paper: #12161b; --panel: #1c222a;
    --bad: #ff8b80; --first: #2f6db3; --second: #a8641c; --plain: #535d69; }
}
body { font: 15px/1.5 system-ui, sans-serif; color: var(--ink); background: var(--paper);
  max-width: 60rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.5rem; }
h2 { font-size: 1.1rem; margin: 2rem 0 0; }
h2 + p, dt, th, .axis { color: var(--soft); }
h2 + p { margin-top: 0; }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 0 1rem; }
dd { margin: 0; }
ul { padding-left: 1.2rem; }
li { white-space: pre-wrap; }
.bad { color: var(--bad); font-weight: 600; }
.warning { background: var(--panel); border-left: 4px solid var(--second); padding: .5rem 1rem; }
.chart { display: grid; grid-template-columns: fit-content(30%) 1fr fit-content(25%); gap: 0 1rem;
  align-items: center; font-size: .9rem; }
.chart b { font-weight: 500; text-align: right; }
.track, .axis { position: relative; min-height: 2rem; align-self: stretch; }
.track i, .axis span { position: absolute; }
.axis span { transform: translateX(-50%); white-space: nowrap; font-size: .75rem; }
.rule { top: 0; bottom: 0; border-left: 1px solid var(--line); }
.bar { top: calc(50% - 10px); height: 16px; min-width: 1px; background: var(--plain); }
.shader0 { background: var(--first); }
.shader1 { background: var(--second); }
.range { top: calc(50% - 3px); height: 2px; min-width: 2px; background: var(--ink); }
.dot, .point { border-radius: 50%; background: var(--ink); transform: translate(-50%, -50%); }
.dot { top: calc(50% + 10px); width: 3px; height: 3px; opacity: .45; }
.point { top: calc(50% - 2px); width: 9px; height: 9px; }
.scroll, pre { overflow-x: auto; }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; }
th, td { padding: .3rem .6rem; border-bottom: 1px solid var(--line); text-align: right;
  white-space: nowrap; font-weight: 400; }
td:first-child, td[colspan] { text-align: left; }
td[colspan] { white-space: normal; color: var(--soft); }
.warning.bad { border-color: var(--bad); }
td:first-child { white-space: pre; }
.listing { font-size: .8rem; }
.listing th { white-space: normal; overflow-wrap: normal; vertical-align: bottom; }
.listing td { padding: 0 .6rem; border: 0; }
.listing td:first-child { color: var(--soft); text-align: right; }
.listing td:last-child { width: 100%; text-align: left; white-space: pre; }
.costly { background: color-mix(in srgb, var(--second) 30%, transparent); }
.racing { background: color-mix(in srgb, var(--bad) 22%, transparent); }
pre { background: var(--panel); padding: 1rem; font-size: .85rem; }
`;

import type { Session } from '../../shell/session.js';
import { h } from '../../ui/dom.js';
import { milliseconds, rounded } from '../../ui/format.js';
import { barChart } from './bars.js';
import { jobs } from './jobs.js';
import { measureJobs, type JobResult } from './measure.js';
import { toolCard } from './tool.js';

function chart(results: JobResult[]): HTMLElement {
  return barChart(
    results.map(({ name, backend, medianMs, plainLoopMs }) => ({
      label: name,
      value: plainLoopMs / medianMs,
      reference: 1,
      text: `${rounded(plainLoopMs / medianMs, 2)}× · ${milliseconds(medianMs)} · ${backend.toUpperCase()}`,
    })),
  );
}

export function builtInCard(session: Session, size: () => number) {
  const { cx, panel } = session;
  const caption =
    'Speed against a plain JavaScript loop, the thin bar. Each answer is checked against that loop.';
  const software = cx.device && cx.info.adapter?.class === 'software';
  return toolCard(session, {
    title: 'Built-in kernels',
    inputs: [
      h(
        'p',
        { class: 'caption' },
        caption,
        software ? ' This GPU is a software adapter, and says nothing about hardware.' : '',
      ),
    ],
    action: 'Run kernels',
    save: { label: 'Save JSON', file: 'lanework-kernels.json' },
    async measure({ signal, onProgress, show }) {
      const length = size();
      const results: JobResult[] = [];
      for await (const [result, explanation] of measureJobs(cx, length, signal)) {
        results.push(result);
        show(chart(results));
        onProgress({ done: results.length, total: jobs.length });
        panel.figure(result.name, milliseconds(result.medianMs));
        panel.explain(explanation);
      }
      const { adapter, cpu } = cx.info;
      return { format: 'lanework-demo-kernels', version: 1, adapter, cpu, size: length, results };
    },
  });
}

import { duration } from '../support/measure.js';

const [WIDTH, LEFT, ROW, DECADE] = [760, 120, 20, 95];

/** An SVG with a group of bars for each workload, on a logarithmic scale that starts at 10 ns. */
export function chart(results) {
  let y = 24;
  const text = (x, content, extra = '') => `<text x="${x}" y="${y}"${extra}>${content}</text>`;
  const parts = [
    text(
      12,
      'Time for one decision. Shorter is faster; each grid line is ten times the last.',
      ' fill="#555"',
    ),
  ];
  for (const [workload, times] of Object.entries(results)) {
    y += ROW * 1.6;
    parts.push(text(12, workload, ' font-weight="bold"'));
    for (const [name, nanoseconds] of Object.entries(times).sort((a, b) => a[1] - b[1])) {
      y += ROW;
      const length = Math.round(Math.max(2, (Math.log10(nanoseconds) - 1) * DECADE));
      const fill = name === 'pbac-engine' ? '#0b6bcb' : '#aab2bb';
      parts.push(
        text(LEFT - 8, name, ' text-anchor="end"'),
        `<rect x="${LEFT}" y="${y - 12}" width="${length}" height="15" fill="${fill}"/>`,
        text(LEFT + length + 6, duration(nanoseconds)),
      );
    }
  }
  const grid = Array.from(
    { length: 7 },
    (_, decade) => `M${LEFT + decade * DECADE} 36V${y + 8}`,
  ).join('');
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${y + 20}" font-family="sans-serif" font-size="13">
<rect width="100%" height="100%" fill="#fff"/><path d="${grid}" stroke="#e6e8eb"/>
${parts.join('\n')}
</svg>
`;
}

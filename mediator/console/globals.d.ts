// What the classic scripts of index.html define. Debian's d3 has no types, so the little in use is here.
interface D3Node { x: number; y: number }

interface D3Force {
  nodes(nodes: D3Node[]): this;
  links(links: {source: number; target: number}[]): this;
  size(size: [number, number]): this;
  charge(charge: number): this;
  gravity(gravity: number): this;
  linkDistance(distance: number): this;
  linkStrength(strength: number): this;
  start(): this;
  tick(): boolean | undefined;
  stop(): this;
}

interface D3Zoom {
  (selection: unknown): void;
  scaleExtent(extent: [number, number]): this;
  on(type: "zoom", listener: () => void): this;
  scale(): number;
  scale(scale: number): this;
  translate(): [number, number];
  translate(offset: [number, number]): this;
}

declare const d3: {
  layout: {force(): D3Force};
  behavior: {zoom(): D3Zoom};
  select(element: Element): unknown;
};

// The shapes of openapi.json that the console reads.
export interface Problem {
  code: string; detail: string; status?: number; hint?: string; site?: string;
  line?: number; column?: number; stats?: Stats;
}

export interface Cost {
  round_trips: number; bytes_sent: number; bytes_received: number; elapsed_ms: number; complete: boolean;
}

export interface SiteCost extends Cost { pairs: number }
export interface Round { kind: string; start_ms: number; elapsed_ms: number; sites: Record<string, SiteCost> }
export interface Stats extends Cost { missing_sites: string[]; sites: Record<string, SiteCost>; rounds: Round[] }

export interface Report {
  media_type: string; answer_bytes: number; stats: Stats; hints: string[]; warnings: string[];
  stale_views: {view: string; site: string; since: string}[];
}

export interface QueryRequest {
  query: string; args_json?: Record<string, string>; strategy?: string; timeout?: number;
  allow_partial?: boolean; no_cache?: boolean;
}

export interface Answer { report: Report; text: string }
export interface Explanation { form: string; reason: string; plan: string; start_sites: string[]; sites: string[]; report?: Report }
export interface Path { path: string; depth: number; count: number; kinds: string[]; sample: string; sites: string[] }

export interface Site {
  name: string; address: string; state: "up" | "suspect" | "down"; reason: string; load_error: string;
  round_trip_ms: number; last_seen?: string; loaded_at?: string; version: string; linked: boolean; writable: boolean;
  nodes: number; edges: number; bytes: number; bytes_sent: number; bytes_received: number;
  outages: {from: string; until?: string}[];
}

export interface NameReport { name: string; sites: string[] }
export interface Link { from: string; to: string; names: number }
export interface Links { links: Link[]; dangling_count: number; shared_count: number; dangling: NameReport[]; shared: NameReport[] }

export interface View {
  name: string; query: string; virtual: boolean; stale: boolean; stale_sites: string[]; stale_since?: string;
  updated_at?: string; error: string; bytes: number; uses: string[];
}

export interface ViewEvent { added: unknown[]; removed: unknown[]; stale: boolean }

// What main.js asks of a page. It calls `refresh` every second while the page is shown.
export interface Page { enter?(): void; refresh?(sites: Site[]): Promise<void>; leave?(): void }

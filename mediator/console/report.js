// What comes with an answer: its cost, and whatever makes it less than the whole truth.
import {bytes, duration, plural} from "./spell.js";
import {notice} from "./widgets.js";

/** @typedef {import("./types").Report} Report */

/** @param {Report} report */
export function costLine({stats}) {
  return [duration(stats.elapsed_ms), plural(stats.round_trips, "round trip"),
    `${bytes(stats.bytes_sent + stats.bytes_received)} on the wire`].join(" · ");
}

/** @param {Report} report */
export function reportNotices({stats, stale_views: staleViews, warnings, hints}) {
  const title = !stats.complete ? `Partial answer: it lacks ${stats.missing_sites.join(", ")}`
    : staleViews.length ? "This answer reads a stale view" : "Warning";
  return [
    (!stats.complete || staleViews.length > 0 || warnings.length > 0) && notice("doubt", title, ...warnings),
    hints.length > 0 && notice("info", "Hint", ...hints),
  ];
}

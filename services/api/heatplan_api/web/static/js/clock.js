// A plan's hours on the calendar. As in the API and the downloads, all times are in the offset of its `start`.

import { hours } from "./words.js";

const HOUR = 3_600_000;
const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const pad = (number) => String(number).padStart(2, "0");

/** Null for a plan that counts only in hours. */
export function clockOf(start) {
  if (!start) return null;
  const [, local, offset] = start.match(/^(.*?)(Z|[+-]\d\d:\d\d)$/);
  const zero = Date.parse(`${local}Z`); // the wall clock, read through the UTC getters
  const at = (hour) => new Date(Math.round((zero + hour * HOUR) / 60_000) * 60_000);
  const day = (hour) => `${WEEKDAYS[at(hour).getUTCDay()]} ${at(hour).getUTCDate()} ${MONTHS[at(hour).getUTCMonth()]}`;
  const time = (hour) => `${pad(at(hour).getUTCHours())}:${pad(at(hour).getUTCMinutes())}`;
  return {
    day,
    time,
    zone: `UTC${offset.replace("Z", "")}`,
    year: at(0).getUTCFullYear(),
    hourOfDay: (zero / HOUR) % 24,
    // Null on a device whose clock is in another offset, where it is not plain what time the shop has.
    hourNow: () => (Date.parse(local) === Date.parse(start) ? (Date.now() - Date.parse(start)) / HOUR : null),
    toInput: (hour) => at(hour).toISOString().slice(0, 16),
    fromInput: (value) => `${value.slice(0, 16)}:00${offset}`,
  };
}

export const when = (clock, hour) => (clock ? `${clock.day(hour)} ${clock.time(hour)}` : hours(hour));

/** The value of a `datetime-local` input, as a timestamp in this device's time zone. */
export function localTimestamp(value) {
  const east = -new Date(value).getTimezoneOffset();
  const minutes = Math.abs(east);
  return `${value.slice(0, 16)}:00${east < 0 ? "-" : "+"}${pad(Math.floor(minutes / 60))}:${pad(minutes % 60)}`;
}

// A product's look: one of eight colours that colour-blind people can tell apart, then the same with a texture.

import { html } from "../dom.js";

const COLOURS = 8;
export const DISTINCT_LOOKS = COLOURS * 3;

export const lookOf = ({ index }) => `colour-${index % COLOURS} texture-${Math.floor((index % DISTINCT_LOOKS) / COLOURS)}`;

export const swatch = (look) => html("span.swatch", { class: look });

/** A whole number with commas between its thousands. The first call of `toLocaleString` outlasts a small job. */
export const spellCount = (count: number): string => String(count).replace(/\B(?=(\d{3})+$)/g, ',');

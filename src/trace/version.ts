/** The version of unstale's own trace format, which `generate` and the live cache's recorder both write. */
export const TRACE_VERSION = 1;
export const FIRST_LINE = `# unstale trace, version ${TRACE_VERSION}\n`;

// The JSON calls of noma-ctl web.

// Longer than noma-ctl's own timeout, so that a slow scheduler is not reported as noma-ctl's
// failure.
const TIMEOUT_MS = 20000;

export class ApiError extends Error {
  // `status` is 0 if noma-ctl itself did not answer.
  constructor(status, message) {
    super(message);
    this.status = status;
  }

  get isConnectionLoss() {
    return this.status === 0 || this.status === 503;
  }
}

async function get(path) {
  let response, text;
  try {
    response = await fetch(path, { cache: "no-store", signal: AbortSignal.timeout(TIMEOUT_MS) });
    text = await response.text();
  } catch (error) {
    throw new ApiError(0, error.message);
  }
  let body;
  try {
    body = JSON.parse(text);
  } catch {
    throw new ApiError(response.status, `The answer (HTTP ${response.status}) is not JSON.`);
  }
  if (!response.ok) throw new ApiError(response.status, body.error);
  return body;
}

const ofCell = (cellId, rest) => get(`api/cells/${encodeURIComponent(cellId)}/${rest}`);

export const getCells = () => get("api/cells");
export const getDevices = (cellId, limit) => ofCell(cellId, `devices?limit=${limit}`);
export const getDecisions = (cellId, limit) => ofCell(cellId, `decisions?limit=${limit}`);

// If `from` is null, fetches the latest frames.
export const getFrames = (cellId, from) =>
  ofCell(cellId, from === null ? "frames" : `frames?from=${from}`);

// The line to the office: jobs come in, and presses and positions go out. A press waits on the phone until it is confirmed.

const token = new URLSearchParams(location.search).get('token');
const inQuery = token ? 'token=' + encodeURIComponent(token) : '';
const PATIENCE_MS = 15000;
const RETRY_MS = 3000;
// The stream tells of new orders, but not of a changed phone number.
const REFRESH_MS = 20000;
const POSITION_MS = 5000;
// The office warns of a unit that it has not heard from, also if that only stands still.
const HEARTBEAT_MS = 60000;

// Survives a reload, where the browser allows it.
function kept(name, first) {
  const key = location.pathname + ' ' + name;
  let inMemory = first;
  let isStored = true;
  return {
    get() {
      try {
        return (isStored && JSON.parse(localStorage.getItem(key))) || inMemory;
      } catch {
        return inMemory;
      }
    },
    set(value) {
      inMemory = value;
      try {
        localStorage.setItem(key, JSON.stringify(value));
      } catch {
        isStored = false;
      }
    },
  };
}

const link = {
  // The office's last word, with `lead`: how far its clock is ahead of the phone's.
  duty: kept('duty', null),
  // Each has `key`, `words` and `report`, and `isConfirmed` until the duty shows it.
  presses: kept('presses', []),
  // What the driver has to read, such as a press that was refused.
  messages: kept('messages', []),
  // 'starting', 'online', 'offline' or 'revoked'
  state: 'starting',
  positionTrouble: '',
  onChange() {},
};

function officeTime(phoneTime = Date.now()) {
  return new Date(phoneTime + (link.duty.get()?.lead ?? 0));
}

function tell(message) {
  link.messages.set([...link.messages.get(), message]);
  navigator.vibrate?.([300, 150, 300]);
}

// Throws if the request is to be made again later.
async function ask(path, body, headers = {}) {
  if (token) {
    headers.Authorization = 'Bearer ' + token;
  }
  const method = body ? 'POST' : 'GET';
  const signal = AbortSignal.timeout(PATIENCE_MS);
  const response = await fetch(path, { method, headers, signal, cache: 'no-store', body: body && JSON.stringify(body) });
  if (response.status === 401) {
    link.state = 'revoked';
    link.duty.set(null);
  }
  if ([401, 408, 429].includes(response.status) || response.status >= 500) {
    throw new Error(response.statusText);
  }
  return { ok: response.ok, body: await response.json() };
}

function press(words, report) {
  const key = crypto.getRandomValues(new Uint32Array(4)).join('-');
  const timed = { ...report, time: officeTime().toISOString() };
  link.presses.set([...link.presses.get(), { key, words, report: timed }]);
  synchronise();
}

function waitingPresses() {
  return link.presses.get().filter(press => !press.isConfirmed);
}

// The key makes it harmless to send a press again whose answer was lost.
async function sendPresses() {
  while (waitingPresses().length > 0) {
    const { key, words, report } = waitingPresses()[0];
    const answer = await ask('status', report, { 'Idempotency-Key': key });
    const presses = link.presses.get();
    if (answer.ok) {
      link.presses.set(presses.map(press => (press.key === key ? { ...press, isConfirmed: true } : press)));
    } else {
      link.presses.set(presses.filter(press => press.key !== key));
      tell(`The office did not take “${words}”. ${answer.body.error}`);
    }
  }
}

function noticeChanges(before, after) {
  const has = (duty, id) => duty.jobs.some(job => job.id === id);
  const endedHere = id => link.presses.get().some(({ report }) => report.event === id && ['done', 'declined'].includes(report.status));
  for (const job of before.jobs) {
    if (!has(after, job.id) && !endedHere(job.id)) {
      tell(`${job.id} is no longer yours. The office has closed it or taken it back.`);
    }
  }
  if (after.jobs.some(job => !has(before, job.id))) {
    navigator.vibrate?.([300, 150, 300]);
  }
}

async function fetchDuty() {
  const answer = await ask('jobs');
  if (!answer.ok) {
    throw new Error(answer.body.error);
  }
  const before = link.duty.get();
  const duty = { ...answer.body, lead: Date.parse(answer.body.now) - Date.now() };
  if (before) {
    noticeChanges(before, duty);
  }
  link.duty.set(duty);
  link.presses.set(waitingPresses());
}

let isSynchronising = false;
let isStale = false;
let timer;

async function synchronise() {
  isStale = true;
  if (isSynchronising || link.state === 'revoked') {
    return;
  }
  isSynchronising = true;
  clearTimeout(timer);
  try {
    while (isStale) {
      isStale = false;
      await sendPresses();
      await fetchDuty();
    }
    link.state = 'online';
    listenForOrders();
    watchPosition();
  } catch {
    link.state = link.state === 'revoked' ? 'revoked' : 'offline';
  }
  isSynchronising = false;
  timer = setTimeout(synchronise, link.state === 'online' ? REFRESH_MS : RETRY_MS);
  link.onChange();
}

let stream;

function listenForOrders() {
  if (stream) {
    return;
  }
  stream = new EventSource('../../orders/stream?moves=true&' + inQuery);
  stream.addEventListener('orders', synchronise);
  stream.addEventListener('error', () => {
    stream.close();
    stream = null;
    setTimeout(synchronise, 1000);
  });
}

let isWatching = false;
let position = null;
let sentAt = 0;

// A position that cannot be sent is not kept: only the latest counts.
function sendPosition() {
  const isDue = position && (!position.isSent || Date.now() - sentAt > HEARTBEAT_MS);
  if (!isDue || link.state !== 'online' || document.hidden) {
    return;
  }
  const { latitude: lat, longitude: lon, heading } = position.coords;
  // A browser says nothing while the phone lies still.
  const time = officeTime(position.isSent ? Date.now() : position.at).toISOString();
  position.isSent = true;
  sentAt = Date.now();
  ask('position', { lat, lon, heading: Number.isFinite(heading) ? heading : null, time }).catch(synchronise);
}

function watchPosition() {
  if (isWatching || !link.duty.get().unit) {
    return;
  }
  isWatching = true;
  const setTrouble = text => {
    link.positionTrouble = text;
    link.onChange();
  };
  if (!isSecureContext || !navigator.geolocation) {
    return setTrouble('Your position is not sent: that needs an https address.');
  }
  const onPosition = ({ coords }) => {
    position = { coords, at: Date.now() };
    setTrouble('');
  };
  const onError = error => {
    position = null;
    const isDenied = error.code === error.PERMISSION_DENIED;
    setTrouble(isDenied ? 'Your position is not sent. Allow this page to use your location.' : 'The phone cannot find its position.');
  };
  navigator.geolocation.watchPosition(onPosition, onError, { enableHighAccuracy: true });
  setInterval(sendPosition, POSITION_MS);
}

// A page gets no positions once the screen has gone dark.
function stayAwake() {
  if (!document.hidden) {
    navigator.wakeLock?.request('screen').catch(() => {});
  }
}

function connect() {
  navigator.serviceWorker?.register('worker.js?' + inQuery).catch(() => {});
  addEventListener('online', synchronise);
  document.addEventListener('visibilitychange', () => {
    // Where the phone was before the page was hidden says nothing of where it is.
    position = null;
    stayAwake();
    synchronise();
  });
  stayAwake();
  synchronise();
}

// Draws the jobs and their buttons. All text goes in as text, never as markup.

// A second tap this soon would land on a button that the first has only just brought up.
const DOUBLE_TAP_MS = 500;
const STATUS_WORDS = { accepted: 'New job', en_route: 'On the way', on_scene: 'On scene', towing: 'Towing' };
const OUTCOME_WORDS = { fixed: 'Fixed', towed: 'Towed', gone_on_arrival: 'Nobody there', not_fixed: 'Not fixed' };

// The choice that is open, as `{ job, about }`.
let question = null;
let tappedAt = 0;
let drawn = '';

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children.filter(child => child));
  return made;
}

function line(className, ...parts) {
  const text = parts.filter(part => part).join(' · ');
  return text && element('p', className, text);
}

function button(words, action, className = '') {
  const made = element('button', className, words);
  made.addEventListener('click', () => {
    if (performance.now() - tappedAt < DOUBLE_TAP_MS) {
      return;
    }
    tappedAt = performance.now();
    question = null;
    action();
    draw();
  });
  return made;
}

function anchor(words, address) {
  return Object.assign(element('a', '', words), { href: address });
}

function navigation(words, { lat, lon }) {
  const isApple = /iPhone|iPad/.test(navigator.userAgent);
  return anchor(words, isApple ? `maps://?daddr=${lat},${lon}` : `geo:${lat},${lon}?q=${lat},${lon}`);
}

// On the office's clock, whatever the phone's time zone.
function clock(instant) {
  const now = link.duty.get().now;
  const offset = Date.parse(now.slice(0, 19) + 'Z') - Date.parse(now);
  return new Date(Date.parse(instant) + offset).toISOString().slice(11, 16);
}

// The duty as it will be once the office has all presses.
function expectedDuty() {
  const duty = structuredClone(link.duty.get());
  for (const { report } of link.presses.get()) {
    const job = duty.jobs.find(job => job.id === report.event);
    if (['done', 'declined'].includes(report.status)) {
      duty.jobs = duty.jobs.filter(other => other !== job);
    } else if (job && report.status in STATUS_WORDS) {
      job.status = report.status;
      job.eta = report.eta ?? job.eta;
    }
    if (duty.unit && ['on_break', 'break_over', 'at_post', 'en_route'].includes(report.status)) {
      duty.unit.status = report.status;
      duty.unit.post = null;
    }
  }
  return duty;
}

function reportButton(job, words, report, className) {
  return button(words, () => press(`${words} for ${job.id}`, { event: job.id, ...report }), className);
}

function questionButton(job, words, about, className) {
  return button(words, () => (question = { job: job.id, about }), className);
}

function arrivalButton(job, minutes) {
  const eta = () => officeTime(Date.now() + 60000 * minutes).toISOString();
  return button(`${minutes} min`, () => press(`Accept ${job.id}`, { event: job.id, status: 'accepted', eta: eta() }));
}

function answers(job, about) {
  if (about === 'arrival') {
    return ['You will be there in', [10, 20, 30, 45, 60, 90].map(minutes => arrivalButton(job, minutes))];
  }
  if (about === 'more time') {
    const longer = minutes => reportButton(job, `${minutes} min more`, { status: 'more_time', minutes });
    return ['How much longer?', [10, 20, 30, 60].map(longer)];
  }
  if (about === 'outcome') {
    const outcomes = job.status === 'towing' ? ['towed'] : Object.keys(OUTCOME_WORDS);
    return ['How did it end?', outcomes.map(outcome => reportButton(job, OUTCOME_WORDS[outcome], { status: 'done', outcome }))];
  }
  return ['Give this job back to the office?', [reportButton(job, 'Yes, decline', { status: 'declined' })]];
}

function nextSteps(job, isContractor) {
  const decline = questionButton(job, 'Decline', 'decline');
  const moreTime = questionButton(job, 'More time', 'more time');
  const newArrival = isContractor && questionButton(job, 'New arrival time', 'arrival');
  const done = className => questionButton(job, 'Done', 'outcome', className);
  const towing = className => reportButton(job, 'Towing', { status: 'towing' }, className);
  if (job.status === 'accepted' && isContractor && !job.eta) {
    return [questionButton(job, 'Accept', 'arrival', 'main'), decline];
  }
  switch (job.status) {
    case 'accepted':
      return [reportButton(job, 'On my way', { status: 'en_route' }, 'main'), newArrival, decline];
    case 'en_route':
      return [reportButton(job, 'On scene', { status: 'on_scene' }, 'main'), newArrival, decline];
    case 'on_scene':
      return job.destination ? [towing('main'), moreTime, done()] : [done('main'), moreTime, towing()];
    default:
      return [done('main'), moreTime];
  }
}

function links(job) {
  const isLeaving = job.destination && ['on_scene', 'towing'].includes(job.status);
  const number = job.phone?.replace(/[^0-9+]/g, '');
  return [
    isLeaving ? navigation('Navigate to drop-off', job.destination) : navigation('Navigate', job.position),
    number && anchor('Call', 'tel:' + number),
  ];
}

function heading(job, isContractor) {
  if (isContractor && job.status === 'accepted') {
    return job.eta ? 'Accepted' : 'Offer';
  }
  return STATUS_WORDS[job.status];
}

function placeName(label, { lat, lon }) {
  return label || `${lat.toFixed(5)}, ${lon.toFixed(5)}`;
}

function details(job, title) {
  const isAhead = ['accepted', 'en_route'].includes(job.status);
  const due = `due ${clock(job.deadline)}` + (job.promised ? `, promised ${clock(job.promised)}` : '');
  return [
    line('faint', title, job.id, isAhead && due, isAhead && job.eta && `there ${clock(job.eta)}`),
    element('h2', '', placeName(job.label, job.position)),
    line('', job.problem || job.skills.join(', '), job.vehicle, job.plate),
    line('', job.caller, job.phone),
    line('', job.destination && 'Tow to ' + placeName(job.destination_label, job.destination)),
    line('', job.notes),
  ];
}

// A driver serves its jobs in order, and a contractor in any.
function card(job, isCurrent, isContractor) {
  const section = element('section', '', ...details(job, isCurrent ? heading(job, isContractor) : 'Next'));
  if (question?.job === job.id) {
    const [prompt, choices] = answers(job, question.about);
    section.append(element('h2', '', prompt), element('div', 'choices', ...choices, button('Back', () => {})));
  } else if (isCurrent) {
    section.append(element('div', 'choices', ...links(job)), element('div', 'choices', ...nextSteps(job, isContractor)));
  } else {
    section.append(element('div', 'choices', questionButton(job, 'Decline', 'decline')));
  }
  return section;
}

function unitButton(words, status, className) {
  return button(words, () => press(words, { status }), className);
}

// What a unit does between jobs.
function standby({ unit, jobs }) {
  if (unit?.status === 'on_break') {
    return element('section', '', element('h2', '', 'On a break'), element('div', 'choices', unitButton('End break', 'break_over', 'main')));
  }
  if (unit?.status === 'out_of_service') {
    return element('section', '', element('h2', '', 'Out of service'), line('', 'Ask the office to put you back on duty.'));
  }
  const takeBreak = unit && jobs.every(job => job.status === 'accepted') && unitButton('Start break', 'on_break');
  if (unit?.post) {
    const choices = element('div', 'choices', unitButton('I am there', 'at_post', 'main'), navigation('Navigate', unit.post), takeBreak);
    return element('section', '', line('faint', 'Please wait at'), element('h2', '', unit.post.name), choices);
  }
  if (jobs.length === 0) {
    return element('section', '', element('h2', '', 'No job just now'), takeBreak && element('div', 'choices', takeBreak));
  }
  return takeBreak && element('section', '', element('div', 'choices', takeBreak));
}

function message(text) {
  const dismiss = () => link.messages.set(link.messages.get().filter(other => other !== text));
  return element('section', '', line('alarm', text), element('div', 'choices', button('OK', dismiss)));
}

function sections() {
  if (link.state === 'revoked') {
    return [element('section', '', element('h2', '', 'This link no longer works'), line('', 'Ask the office for a new one.'))];
  }
  if (!link.duty.get()) {
    return [];
  }
  const duty = expectedDuty();
  const cards = duty.jobs.map((job, number) => card(job, number === 0 || !duty.unit, !duty.unit));
  const work = duty.unit?.status === 'on_break' ? [standby(duty), ...cards] : [...cards, standby(duty)];
  const trouble = link.positionTrouble && element('section', '', line('faint', link.positionTrouble));
  return [...link.messages.get().map(message), ...work, trouble];
}

function lineInWords() {
  const waiting = waitingPresses().length;
  if (link.state === 'offline') {
    return waiting ? `No connection. ${waiting} to be sent later.` : 'No connection. You can go on.';
  }
  return { starting: 'Connecting…', online: waiting ? 'Sending…' : 'Connected', revoked: '' }[link.state];
}

function draw() {
  const status = document.getElementById('line');
  status.textContent = lineInWords();
  status.className = link.state === 'offline' ? 'alarm' : '';
  // A button that is replaced under a finger loses the tap.
  const fresh = element('div', '', ...sections());
  if (fresh.innerHTML !== drawn) {
    drawn = fresh.innerHTML;
    document.getElementById('screen').replaceChildren(fresh);
  }
}

link.onChange = draw;
draw();
connect();

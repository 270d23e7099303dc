// Keeps the page, so that it opens without signal. It holds no job; those are in the page's own storage.
'use strict';

const page = new URL('page' + location.search, location.href).href;
const PATIENCE_MS = 5000;

self.addEventListener('install', event => {
  self.skipWaiting();
  event.waitUntil(caches.open('page').then(cache => cache.add(page)));
});

async function load(request) {
  const cache = await caches.open('page');
  try {
    const response = await fetch(request.url, { signal: AbortSignal.timeout(PATIENCE_MS) });
    if (response.ok) {
      await cache.put(request.url, response.clone());
      return response;
    }
    // The kept page can say in plain words that the office is down, or the link revoked.
    return (await cache.match(request.url)) ?? response;
  } catch {
    return (await cache.match(request.url)) ?? Response.error();
  }
}

self.addEventListener('fetch', event => {
  if (event.request.mode === 'navigate') {
    event.respondWith(load(event.request));
  }
});

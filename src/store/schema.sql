-- Version 3 of a saved shift. Times are seconds since 1970 on the shift's clock. Text is JSON, unless it says otherwise.

CREATE TABLE entries (number INTEGER PRIMARY KEY, has_summary INTEGER NOT NULL, entry TEXT NOT NULL) STRICT;
CREATE INDEX log ON entries (number) WHERE has_summary;

-- Both hold zipped JSON. A checkpoint's travel times are the last ones before it, so a matrix is stored only once.
CREATE TABLE checkpoints (after_entry INTEGER PRIMARY KEY, clock INTEGER NOT NULL, desk BLOB NOT NULL) STRICT;
CREATE INDEX checkpoints_by_clock ON checkpoints (clock);
CREATE TABLE travels (after_entry INTEGER PRIMARY KEY, travel BLOB NOT NULL) STRICT;

-- Every job as it last stood. Only `job` is JSON; the other columns are for finding it.
CREATE TABLE jobs (
    number INTEGER PRIMARY KEY,
    id TEXT NOT NULL,
    tracking_token TEXT NOT NULL UNIQUE,
    status TEXT NOT NULL,
    released INTEGER NOT NULL,
    search_text TEXT NOT NULL,
    job TEXT NOT NULL
) STRICT;
CREATE INDEX jobs_by_id ON jobs (id);
CREATE INDEX jobs_for_search ON jobs (number, released, status, search_text);

-- Each unit's last sighting, and when the track last got a point of that unit.
CREATE TABLE positions (
    unit INTEGER PRIMARY KEY,
    after_entry INTEGER NOT NULL,
    tracked_at INTEGER NOT NULL,
    sighting TEXT NOT NULL
) STRICT;

-- For replay. Coordinates are in millionths of a degree, and headings in whole degrees.
CREATE TABLE track (
    after_entry INTEGER NOT NULL,
    clock INTEGER NOT NULL,
    unit INTEGER NOT NULL,
    lat INTEGER NOT NULL,
    lon INTEGER NOT NULL,
    matrix_row INTEGER,
    heading INTEGER,
    PRIMARY KEY (after_entry, clock, unit)
) STRICT, WITHOUT ROWID;

-- The hash of a key, and that of the request which it came with.
CREATE TABLE receipts (digest BLOB PRIMARY KEY, request BLOB, expires_at INTEGER) STRICT, WITHOUT ROWID;

CREATE TABLE plan (id INTEGER PRIMARY KEY CHECK (id = 1), plan TEXT NOT NULL) STRICT;

-- The tables `people`, `webhook` and `erased` are added when they are first needed.

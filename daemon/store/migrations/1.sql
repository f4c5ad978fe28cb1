-- Ids are random texts, times are seconds since 1970, and `limits` is a JSON object of quotas.

CREATE TABLE users (
    id TEXT PRIMARY KEY,
    name TEXT NOT NULL,
    role TEXT NOT NULL,
    room TEXT REFERENCES rooms ON DELETE CASCADE,
    login TEXT UNIQUE, -- the name that a trusted proxy knows them by
    limits TEXT
);
CREATE UNIQUE INDEX users_by_name ON users (ifnull(room, ''), name COLLATE NOCASE);
CREATE INDEX users_by_room ON users (room);

CREATE TABLE rooms (
    id TEXT PRIMARY KEY,
    name TEXT NOT NULL,
    teacher TEXT NOT NULL REFERENCES users,
    code_hash TEXT, -- of the join code; NULL once withdrawn
    expires INTEGER,
    limits TEXT
);

CREATE TABLE tokens (
    hash TEXT PRIMARY KEY, -- SHA-256
    id TEXT NOT NULL UNIQUE,
    user TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
    name TEXT NOT NULL,
    scopes TEXT, -- a JSON array; NULL for all, those of later releases too
    created INTEGER NOT NULL DEFAULT (unixepoch()),
    expires INTEGER
);
CREATE INDEX tokens_by_user ON tokens (user);

CREATE TABLE programs (
    user TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
    name TEXT NOT NULL,
    version INTEGER NOT NULL,
    isa TEXT NOT NULL,
    saved INTEGER NOT NULL DEFAULT (unixepoch()),
    size INTEGER NOT NULL,
    files TEXT NOT NULL, -- JSON, as in the API
    PRIMARY KEY (user, name, version)
);

CREATE TABLE handouts (
    room TEXT NOT NULL REFERENCES rooms ON DELETE CASCADE,
    user TEXT NOT NULL REFERENCES users ON DELETE CASCADE, -- whose quota it counts against
    name TEXT NOT NULL,
    version INTEGER NOT NULL,
    isa TEXT NOT NULL,
    saved INTEGER NOT NULL DEFAULT (unixepoch()),
    size INTEGER NOT NULL,
    files TEXT NOT NULL,
    PRIMARY KEY (room, name)
);
CREATE INDEX handouts_by_user ON handouts (user);

CREATE TABLE snapshots (
    user TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
    name TEXT NOT NULL,
    isa TEXT NOT NULL,
    saved INTEGER NOT NULL DEFAULT (unixepoch()),
    data BLOB NOT NULL,
    PRIMARY KEY (user, name)
);

-- VMs as they last went to disk.
CREATE TABLE vms (
    id TEXT PRIMARY KEY,
    user TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
    isa TEXT NOT NULL,
    details TEXT NOT NULL, -- JSON: name, settings and what a list shows
    shares TEXT NOT NULL,  -- JSON: users' ids, and their access
    snapshot BLOB NOT NULL
);
CREATE INDEX vms_by_user ON vms (user);

CREATE TABLE jobs (
    id TEXT PRIMARY KEY,
    user TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
    finished INTEGER,
    size INTEGER NOT NULL,
    summary TEXT NOT NULL, -- JSON, as in the API, like the next two
    result TEXT,
    spec TEXT -- until it has ended, and afterwards if it failed
);
CREATE INDEX jobs_by_user ON jobs (user, finished, size);
CREATE INDEX jobs_by_age ON jobs (finished);

-- The one name by which the other hosts of a farm know this one.
CREATE TABLE host (id TEXT NOT NULL);
INSERT INTO host VALUES (lower(hex(randomblob(8))));

-- What counts against the quota `stored_bytes`. A row costs something even when it is empty.
CREATE VIEW stored (user, size) AS
    SELECT user, size + 256 FROM programs
    UNION ALL SELECT user, size + 256 FROM handouts
    UNION ALL SELECT user, size + 256 FROM jobs
    UNION ALL SELECT user, length(data) FROM snapshots;

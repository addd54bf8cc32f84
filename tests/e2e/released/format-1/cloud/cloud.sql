BEGIN TRANSACTION;
CREATE TABLE audit (
  id INTEGER PRIMARY KEY,
  at INTEGER NOT NULL,
  actor TEXT NOT NULL,
  action TEXT NOT NULL,
  license_id TEXT NOT NULL,
  site_id TEXT NOT NULL,
  reason TEXT NOT NULL,
  detail TEXT NOT NULL
);
INSERT INTO "audit" VALUES(1,1893499199,'admin','issued','lic_a75c4b90a5b1b7957e19','','','4 seats of cad for acme');
INSERT INTO "audit" VALUES(2,1893499199,'site','paired','lic_a75c4b90a5b1b7957e19','site_bf77f75b33521269d3b2','','');
CREATE TABLE credentials (
  id TEXT PRIMARY KEY,
  org_id TEXT NOT NULL,
  provider TEXT NOT NULL,
  target TEXT NOT NULL,
  sealed_token TEXT NOT NULL,
  state TEXT NOT NULL,
  created_at INTEGER NOT NULL
);
CREATE TABLE devices (
  license_id TEXT NOT NULL REFERENCES licenses,
  machine_id TEXT NOT NULL,
  by_file INTEGER NOT NULL,
  bound_at INTEGER NOT NULL,
  last_seen_at INTEGER NOT NULL,
  replaced_at INTEGER,
  PRIMARY KEY (license_id, machine_id)
);
CREATE TABLE flags (
  id INTEGER PRIMARY KEY,
  site_id TEXT NOT NULL REFERENCES sites,
  kind TEXT NOT NULL,
  detail TEXT NOT NULL,
  at INTEGER NOT NULL,
  cleared_at INTEGER
);
CREATE TABLE ledger (
  id INTEGER PRIMARY KEY,
  at INTEGER NOT NULL,
  org_id TEXT NOT NULL,
  credential_id TEXT NOT NULL,
  provider TEXT NOT NULL,
  target TEXT NOT NULL,
  outcome TEXT NOT NULL,
  attempt INTEGER NOT NULL,
  detail TEXT NOT NULL,
  actor TEXT NOT NULL,
  reason TEXT NOT NULL
);
CREATE TABLE licenses (
  id TEXT PRIMARY KEY,
  key_hash TEXT NOT NULL UNIQUE,
  masked_key TEXT NOT NULL,
  terms TEXT NOT NULL,
  email TEXT NOT NULL,
  status TEXT NOT NULL,
  status_reason TEXT NOT NULL,
  status_at INTEGER NOT NULL,
  site_id TEXT NOT NULL,
  migration_approved INTEGER NOT NULL,
  created_at INTEGER NOT NULL,
  owner TEXT NOT NULL,
  company TEXT NOT NULL,
  price TEXT NOT NULL,
  notes TEXT NOT NULL,
  subscription TEXT NOT NULL,
  cancelled_at INTEGER,
  marked_expired INTEGER NOT NULL,
  org_id TEXT NOT NULL
);
INSERT INTO "licenses" VALUES('lic_a75c4b90a5b1b7957e19','pLnTYHEr5G9ZrWNCvNYJ3xC6YMTxGUzboa8kis0Z6SE','LH-*****-*****-*****-J3CN6','{"borrow_days":30,"cluster_size":1,"counting":"device","early_return":true,"expiry_grace_days":7,"features":{"render":true},"grace_days":30,"lock_after_days":30,"max_lease_ttl":3600,"org_id":"acme","overage_percent":0,"plan":"","product":"cad","quotas":{"pages":{"limit":10,"per_day":false}},"seats":4,"single_device":false,"trial_days":0,"trial_uses":1,"valid_from":"2030-01-01T11:59:59Z","valid_until":"2099-12-31T23:59:59Z"}','','active','',1893499199,'site_bf77f75b33521269d3b2',0,1893499199,'','','','','',NULL,0,'acme');
CREATE TABLE nodes (
  key_id TEXT PRIMARY KEY,
  site_id TEXT NOT NULL REFERENCES sites,
  install_id TEXT NOT NULL,
  jwk TEXT NOT NULL,
  hardware TEXT NOT NULL
);
INSERT INTO "nodes" VALUES('0xRvk8UJu3Z_hSJ6X-MlYM7SzCsYlyW8oA11cQlQaD4','site_bf77f75b33521269d3b2','inst_4caa606b5b3cf38da962','{"alg":"ES256","crv":"P-256","kid":"0xRvk8UJu3Z_hSJ6X-MlYM7SzCsYlyW8oA11cQlQaD4","kty":"EC","x":"5otbYjIqU_Gy1O9xA5hRo2UhTg4BKVhfCmWXa7PwY5k","y":"T7Fh5xmJBDlr-zwBc1ic9ErS6TQbJigv3SEdpdHaq8I"}','{}');
CREATE TABLE orders (
  id TEXT PRIMARY KEY,
  checkout TEXT NOT NULL,
  paid INTEGER NOT NULL,
  price_id TEXT NOT NULL,
  quantity INTEGER NOT NULL,
  invoiced_at INTEGER,
  paid_through INTEGER,
  provisional_end INTEGER,
  cancelled_at INTEGER,
  license_id TEXT NOT NULL,
  problem TEXT NOT NULL,
  dismissed INTEGER NOT NULL,
  created_at INTEGER NOT NULL,
  applied TEXT NOT NULL,
  held_lines TEXT NOT NULL
);
CREATE TABLE outbox (
  id INTEGER PRIMARY KEY,
  kind TEXT NOT NULL,
  once_key TEXT NOT NULL UNIQUE,
  about TEXT NOT NULL,
  payload TEXT NOT NULL,
  attempts INTEGER NOT NULL,
  due_at INTEGER NOT NULL,
  last_error TEXT NOT NULL,
  finished_at INTEGER
);
CREATE TABLE pairings (
  id INTEGER PRIMARY KEY,
  license_id TEXT NOT NULL REFERENCES licenses,
  site_id TEXT NOT NULL REFERENCES sites,
  how TEXT NOT NULL,
  is_move INTEGER NOT NULL,
  reason TEXT NOT NULL,
  at INTEGER NOT NULL,
  ended_at INTEGER,
  ended_by TEXT NOT NULL
);
INSERT INTO "pairings" VALUES(1,'lic_a75c4b90a5b1b7957e19','site_bf77f75b33521269d3b2','pair',0,'',1893499199,NULL,'');
CREATE TABLE revocation_notices (
  id INTEGER PRIMARY KEY,
  license_id TEXT NOT NULL REFERENCES licenses,
  site_id TEXT NOT NULL REFERENCES sites,
  kind TEXT NOT NULL,
  list_version INTEGER NOT NULL,
  at INTEGER NOT NULL,
  confirmed_at INTEGER
);
CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
INSERT INTO "settings" VALUES('key_list','eyJhbGciOiJFUzI1NiIsImtpZCI6IkNBTDdMVktwekoxX2laVjl2Q05OdjlCMUN4TF9FZC12U1c1bmZ5aXNib2MiLCJ0eXAiOiJsZWFzZWhvbGQta2V5cytqd3QifQ.eyJhdWQiOiJsZWFzZWhvbGQ6a2V5cyIsImlhdCI6MTg5MzQ5OTE5OSwiaXNzIjoibGVhc2Vob2xkIiwia2V5cyI6W3siYWxnIjoiRVMyNTYiLCJjcnYiOiJQLTI1NiIsImtpZCI6IkpBaUlrOWNIRjc5NVFINEZmWGpicl9mamNaTjhoNHBzbVdneVJhaXFWNTQiLCJrdHkiOiJFQyIsInN0YXR1cyI6ImN1cnJlbnQiLCJ1c2UiOiJzaWciLCJ4IjoiM3dYSG1RZU5IclVVY25sSk4zSF9JdEw2SmFzLWM5aUFKT0R2WG50WkdFVSIsInkiOiIyeXZRWl9SRU9FMEY1Rk5odk5nZGw0ZHYxbzhuRkxOakZRQzZrZFZnV3NnIn1dLCJ2ZXIiOjEsInZlcnNpb24iOjE4OTM0OTkxOTk2NjgsIndpdGhkcmF3biI6W119.Ae3_uXrF15OyeftvxXehEm7Fh2N9VHAvkxSzzSghuYgozKHVLA_mP1oB1XO3IdehuczuJ76_49ljFsCQkzRbVw');
INSERT INTO "settings" VALUES('key_prefix','LH');
INSERT INTO "settings" VALUES('revocations_version','1893499199668');
CREATE TABLE sites (
  id TEXT PRIMARY KEY,
  status TEXT NOT NULL,
  cluster_id TEXT NOT NULL,
  created_at INTEGER NOT NULL,
  ended_at INTEGER,
  counter INTEGER NOT NULL,
  paired_counter INTEGER NOT NULL,
  serial INTEGER NOT NULL,
  confirmed_serial INTEGER NOT NULL,
  last_sync_at INTEGER NOT NULL,
  last_written_at INTEGER NOT NULL,
  by_file INTEGER NOT NULL,
  version TEXT NOT NULL,
  usage_sequence INTEGER NOT NULL,
  usage_hash TEXT NOT NULL,
  callback_url TEXT NOT NULL,
  allowed_callback_url TEXT NOT NULL
);
INSERT INTO "sites" VALUES('site_bf77f75b33521269d3b2','active','',1893499199,NULL,2,1,1894276800037,1893499199899,1894276800,1894276800,1,'0.1.0',1,'Ar59bEOc1Oa1XJnMrsOI-wb8BaYviUogX67V-scipT0','','');
CREATE TABLE stripe_events (id TEXT PRIMARY KEY, type TEXT NOT NULL, at INTEGER NOT NULL);
CREATE TABLE syncs (
  site_id TEXT NOT NULL REFERENCES sites,
  serial INTEGER NOT NULL,
  at INTEGER NOT NULL,
  action TEXT NOT NULL,
  outcome TEXT NOT NULL,
  counter INTEGER NOT NULL,
  nonce TEXT NOT NULL,
  reply_hash TEXT NOT NULL,
  terms_hash TEXT NOT NULL,
  address TEXT NOT NULL,
  version TEXT NOT NULL,
  uptime INTEGER NOT NULL,
  PRIMARY KEY (site_id, serial)
) WITHOUT ROWID;
INSERT INTO "syncs" VALUES('site_bf77f75b33521269d3b2',1893499199899,1893499199,'pair','ok',1,'X5YK4qNLCG5EM5phAS2T3g','GuTNyQHkF5vfna7XkyHKjmE6rgSb-HHWR6WvW0tZWYQ','UZBTf7AoTafVXNmGA_9NIf8RFNuTNzlVr6F0tjMRsp8','','0.1.0',0);
INSERT INTO "syncs" VALUES('site_bf77f75b33521269d3b2',1894276800037,1894276800,'sync','ok',2,'ci2Y6IU5LPcS9ut67uRPdg','lJ2Y4uSz3AKYSnivdeboc6oa9qlsL_o5_vmFdYlbZ6M','UZBTf7AoTafVXNmGA_9NIf8RFNuTNzlVr6F0tjMRsp8','','0.1.0',0);
CREATE TABLE usage (
  report TEXT NOT NULL,
  license_id TEXT NOT NULL REFERENCES licenses,
  site_id TEXT NOT NULL REFERENCES sites,
  day TEXT NOT NULL,
  is_partial INTEGER NOT NULL,
  totals TEXT NOT NULL,
  PRIMARY KEY (report, license_id)
) WITHOUT ROWID;
INSERT INTO "usage" VALUES('Ar59bEOc1Oa1XJnMrsOI-wb8BaYviUogX67V-scipT0','lic_a75c4b90a5b1b7957e19','site_bf77f75b33521269d3b2','2030-01-01',0,'{"checkouts":1,"peak":2}');
INSERT INTO "usage" VALUES('partial:Ar59bEOc1Oa1XJnMrsOI-wb8BaYviUogX67V-scipT0:2030-01-10','lic_a75c4b90a5b1b7957e19','site_bf77f75b33521269d3b2','2030-01-10',1,'{"checkouts":1,"peak":3,"quotas":{"pages":7}}');
CREATE TABLE validations (
  id INTEGER PRIMARY KEY,
  license_id TEXT NOT NULL REFERENCES licenses,
  at INTEGER NOT NULL,
  machine_id TEXT NOT NULL,
  outcome TEXT NOT NULL,
  address TEXT NOT NULL
);
CREATE INDEX sites_ended ON sites (id) WHERE status <> 'active';
CREATE INDEX nodes_by_site ON nodes (site_id);
CREATE INDEX licenses_by_org ON licenses (org_id);
CREATE INDEX licenses_by_site ON licenses (site_id);
CREATE INDEX licenses_by_status ON licenses (status, id);
CREATE INDEX pairings_by_license ON pairings (license_id);
CREATE INDEX pairings_by_site ON pairings (site_id);
CREATE INDEX syncs_by_time ON syncs (at);
CREATE INDEX usage_by_license ON usage (license_id, day);
CREATE UNIQUE INDEX flags_open ON flags (site_id, kind) WHERE cleared_at IS NULL;
CREATE INDEX revocation_notices_by_site ON revocation_notices (site_id);
CREATE INDEX revocation_notices_by_license ON revocation_notices (license_id);
CREATE INDEX validations_by_license ON validations (license_id);
CREATE INDEX validations_by_time ON validations (at);
CREATE INDEX audit_by_license ON audit (license_id);
CREATE INDEX outbox_due ON outbox (due_at) WHERE finished_at IS NULL;
CREATE INDEX credentials_by_org ON credentials (org_id);
CREATE INDEX ledger_by_org ON ledger (org_id);
COMMIT;
PRAGMA application_id = 1279804209;
PRAGMA user_version = 1;

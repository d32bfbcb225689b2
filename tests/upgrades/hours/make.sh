#!/bin/sh
# Makes the files here from the simulated events.csv. `zsl` must be that of release 1.0.0.
set -e
cd "$(dirname "$0")"
ZSL_HOME=$(mktemp -d)
export ZSL_HOME
zsl import events.csv
zsl shell -c "
from records.models import DeviceType
from records.planning.models import Interval
Interval.objects.create(device_type=DeviceType.named('TV3'), name='Life', code='L', kind='life', hours=1530)"
# So that its tallies, findings and due points are stored, as they are on a site in use.
zsl rebuild
zsl exchange export journal.zslx --site "Unit 1"
zsl exchange hand-over package.zslx --device-type TV3 --serial E1
zsl backup site.backup
zsl verify | grep -o '[0-9a-f]\{64\}' > hash.txt
python -c "import os, sqlite3; sqlite3.connect(os.environ['ZSL_HOME'] + '/zsl.sqlite3').execute('VACUUM INTO ?', ['zsl.sqlite3'])"
gzip --no-name --force zsl.sqlite3

# The same site on a PostgreSQL server at 127.0.0.1.
export PGHOST=127.0.0.1 PGUSER=postgres PGDATABASE="zsl_fixture_$$" ZSL_SECRET_KEY="$(cat hash.txt)"
export DATABASE_URL="postgres://$PGUSER@$PGHOST/$PGDATABASE"
createdb --template template0 --encoding UTF8
zsl restore site.backup
zsl rebuild
pg_dump --inserts --no-owner --no-privileges | grep -v '^\\' | gzip --no-name > postgresql.sql.gz
dropdb "$PGDATABASE"
rm -r "$ZSL_HOME"

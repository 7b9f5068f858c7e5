#!/usr/bin/env bash
# Run the workflow through a real one-node Slurm on loopback, and compare it with a local run.
#
#     sudo benchmarks/slurm.sh [ARGUMENTS OF talkmotion run]
#
# For a throwaway Debian machine with slurm-wlm and munge, after `make install` and
# `.venv/bin/pip install snakemake-executor-plugin-slurm`. Without arguments it takes a small
# made-up corpus. Slurm's tools look for slurm.conf in its default place, so the script puts one
# there for as long as it runs.
set -euo pipefail
root=$(realpath "$(dirname "$0")/..")
export PATH=$root/.venv/bin:$PATH
conf=/etc/slurm/slurm.conf
if [ -e $conf ]; then
    echo "$conf exists, so this machine has a cluster already. Use --profile slurm on it." >&2
    exit 1
fi

work=$(mktemp -d)
chmod 755 "$work"
daemons=()
stop() {
    [ ${#daemons[@]} -eq 0 ] || kill "${daemons[@]}" || true
    wait
    rm $conf
}
trap stop EXIT
host=$(hostname -s)
cat >$conf <<CONF
ClusterName=talkmotion
SlurmctldHost=$host(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$work/munge.socket
SlurmUser=root
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
# Without an accounting database, finished jobs must stay in squeue until they have been seen.
MinJobAge=3600
NodeName=$host NodeAddr=127.0.0.1 CPUs=4 RealMemory=$(free -m | awk '/^Mem/ {print $2}')
PartitionName=all Nodes=ALL Default=YES MaxTime=INFINITE State=UP
CONF

mungekey --create --keyfile "$work/munge.key"
munged --foreground --force --socket "$work/munge.socket" --key-file "$work/munge.key" \
    --pid-file "$work/munged.pid" --seed-file "$work/munged.seed" 2>"$work/munged.log" &
daemons+=($!)
sleep 1
slurmctld -D 2>"$work/slurmctld.log" &
daemons+=($!)
slurmd -D 2>"$work/slurmd.log" &
daemons+=($!)
timeout 60 bash -c 'until sinfo -h -o %t 2>/dev/null | grep -qx idle; do sleep 1; done'

if [ $# -eq 0 ]; then
    PYTHONPATH=$root/tests python - "$work" <<'PYTHON'
import sys
from pathlib import Path

from planted import write_corpus
from running import prepare

work = Path(sys.argv[1])
for name in ("local", "slurm"):
    prepare(work / name, videos=str(write_corpus(work / "sources", 20)))
PYTHON
fi
talkmotion run --workdir "$work/local" "$@" >"$work/local.log" 2>&1
talkmotion run --workdir "$work/slurm" --profile slurm "$@" -- --slurm-status-command squeue \
    --slurm-no-account --slurm-init-seconds-before-status-checks 5 >"$work/slurm.log" 2>&1 ||
    { echo "The Slurm run failed: see $work/slurm.log" >&2 && exit 1; }

squeue -h --states all -o %T | sort | uniq -c
cmp "$work/local/results/metrics.tsv" "$work/slurm/results/metrics.tsv"
echo "metrics.tsv is the same byte for byte: $(wc -l <"$work/slurm/results/metrics.tsv") lines, in $work"

#!/usr/bin/env bash
# benchmarks/slurm_trial.sh RECIPE FOLDER [OPTION ...]
#
# Runs a recipe locally and on a one-node Slurm on loopback, each with its own store, and fails
# unless the tables are the same. For a machine that has no Slurm of its own. Needs root, and
# Debian's slurmctld, slurmd, slurm-client and munge.
set -euo pipefail

recipe=$1
mkdir -p "$2"
folder=$(realpath "$2")
shift 2
python=$(dirname "$(realpath "$0")")/../.venv/bin/python

# Jobs do not see SLURM_CONF, so the configuration has to be in the default place.
conf=/etc/slurm/slurm.conf
if [[ -e $conf ]]; then
  echo "$conf exists: use this machine's own Slurm, with phoneport run --profile slurm" >&2
  exit 2
fi
state=$(mktemp -d)
chmod 755 "$state"
daemons=()
trap 'scancel --me || true; kill "${daemons[@]}" || true; wait; rm -rf "$conf" "$state"' EXIT

host=$(hostname -s)
cat >"$conf" <<CONF
ClusterName=trial
SlurmctldHost=$host(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/saved
SlurmdSpoolDir=$state/spool
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName=$host NodeAddr=127.0.0.1 CPUs=${SLURM_TRIAL_CPUS:-2} RealMemory=8000
PartitionName=main Nodes=ALL Default=YES MaxTime=INFINITE State=UP
CONF

mungekey --create --keyfile "$state/munge.key"
munged --foreground --key-file "$state/munge.key" --socket "$state/munge.socket" \
  --pid-file "$state/munge.pid" --seed-file "$state/munge.seed" &>"$folder/munged.log" &
daemons+=($!)
sleep 1
for daemon in slurmctld slurmd; do
  "$daemon" -D &>"$folder/$daemon.log" &
  daemons+=($!)
done
for _ in {1..60}; do
  [[ $(sinfo --noheader --format %T) == idle ]] && break
  sleep 1
done
sinfo

PHONEPORT_STORE=$folder/store-slurm "$python" -m phoneport run "$recipe" --out "$folder/slurm" \
  --profile slurm "$@" -- --slurm-no-account --slurm-status-command squeue \
  --slurm-init-seconds-before-status-checks 2 --seconds-between-status-checks 2
PHONEPORT_STORE=$folder/store-local "$python" -m phoneport run "$recipe" --out "$folder/local" "$@"
diff "$folder/slurm/results.tsv" "$folder/local/results.tsv"
echo "The tables are the same. Slurm ran $(grep -c _slurm_rpc_submit_batch_job "$folder/slurmctld.log") jobs."

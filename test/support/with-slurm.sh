#!/bin/bash
# Runs a command beside a one-node Slurm of its own, which has only loopback and ends with the command. Needs root.
set -euo pipefail
if [[ $$ != 1 ]]; then
  exec unshare --net --uts --pid --fork --kill-child --mount-proc bash "$0" "$@"
fi

home=$(mktemp -d "$PWD/.slurm.XXXXXX")
mkdir "$home"/{state,spool}
hostname localhost
ip link set lo up
# Slurm resolves no name on a host that has no address but 127.0.0.1.
ip address add 127.0.0.2/8 dev lo

(umask 077 && head -c 1024 /dev/urandom > "$home/munge.key")
export SLURM_CONF=$home/slurm.conf
cat > "$SLURM_CONF" << END
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$home/munge.socket
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=all Nodes=ALL Default=YES State=UP
END

wait_until() {
  for _ in {1..300}; do
    if eval "$1" &> /dev/null; then return; fi
    sleep 0.2
  done
  echo "Slurm did not start: $1" >&2
  tail "$home"/*.out >&2
  exit 1
}

munged --foreground --force --key-file "$home/munge.key" --socket "$home/munge.socket" --pid-file "$home/munge.pid" \
  --seed-file "$home/munge.seed" &> "$home/munged.out" &
wait_until '[[ -S $home/munge.socket ]]'
slurmctld -D -c &> "$home/slurmctld.out" &
slurmd -D -N localhost &> "$home/slurmd.out" &
wait_until '[[ $(sinfo --noheader --format %T) == idle ]]'

# This shell is the namespace's first process, so the daemons and any jobs die when it ends.
"$@"
exit

#!/usr/bin/env bash
# Runs a sweep on a real Slurm of two nodes, and compares its tables with those of one process.
# It needs root, and `flotille` on the PATH. The cluster has no authentication, so it lives in a
# network namespace of its own.
set -euo pipefail
if [ "${1:-}" != --isolated ]; then exec unshare --net "$0" --isolated; fi
ip link set lo up
ip address add 127.0.0.2/8 dev lo

scratch=$(mktemp -d)
daemons=()
finish() {
  local status=$?
  if ((status)); then tail -n 20 "$scratch"/*.log "$scratch"/*/slurm/*.log >&2 || true; fi
  kill "${daemons[@]}" 2>/dev/null || true
  wait
  rm -rf "$scratch"
}
trap finish EXIT
cd "$scratch"

host=$(hostname --short)
mkdir state spool
echo CgroupPlugin=cgroup/v1 >cgroup.conf
cat >slurm.conf <<END
ClusterName=flotille
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=16817
SlurmctldPidFile=$scratch/controller.pid
SlurmdPidFile=$scratch/%n.pid
SlurmdSpoolDir=$scratch/spool/%n
StateSaveLocation=$scratch/state
SlurmUser=root
AuthType=auth/none
CredType=cred/none
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
JobAcctGatherType=jobacct_gather/none
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SchedulerParameters=batch_sched_delay=0
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
NodeName=n1 NodeHostname=$host NodeAddr=127.0.0.1 Port=16818 CPUs=1
NodeName=n2 NodeHostname=$host NodeAddr=127.0.0.1 Port=16819 CPUs=1
PartitionName=all Nodes=ALL Default=YES State=UP
END
export SLURM_CONF=$scratch/slurm.conf

slurmctld -D -c >controller.log 2>&1 &
daemons+=($!)
for node in n1 n2; do
  slurmd -D -N $node >$node.log 2>&1 &
  daemons+=($!)
done
timeout 60 bash -c 'until [ "$(sinfo --noheader --states idle --format %D)" = 2 ]; do sleep 0.5; done'

# Were the name or the folder ever read as shell code, a file named `injected` would appear.
name=$'=a "b" \'c\' & </script> $(touch injected) `touch injected`\ntouch injected'
folder="on slurm's \$(touch injected) & co"
sweep=(sweep taxi --set "name=$name" --set duration_s=3000 --replications 4
  --vary allocator.kind=central,dcop --vary radio.range_m=100,300 --vary fleet.size=8,12)
flotille "${sweep[@]}" --out alone >/dev/null
flotille "${sweep[@]}" --out "$folder" --slurm 4
timeout 180 sh "$folder/slurm/submit.sh" --wait

cmp alone/runs.csv "$folder/runs.csv"
cmp alone/summary.csv "$folder/summary.csv"
test -z "$(find . -name injected)"
nodes=$(squeue --noheader --states all --array --format %N | sort -u | xargs)
test "$nodes" = "n1 n2"
echo "Slurm gave the same tables, on nodes $nodes"

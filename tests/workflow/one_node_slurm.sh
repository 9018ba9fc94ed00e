#!/usr/bin/env bash
# Run a command beside a one-node Slurm from Debian's packages: one_node_slurm.sh FOLDER COMMAND...
#
# The controller listens on every interface, so all of it runs in namespaces of its own: a network
# with only a loopback device, mounts that hide the machine's Slurm files, and processes that end
# with this one. It needs root.
set -euo pipefail

if [ $$ != 1 ]; then
    exec unshare --net --mount --uts --pid --fork --kill-child --mount-proc bash "$0" "$@"
fi

state=$1
shift
mkdir -p "$state"/{etc,controller,node}
hostname localhost
ip link set lo up
ip address add 192.0.2.1/32 dev lo # without a second address, looking up "localhost" fails

# The job-step plugin drops SLURM_CONF, so the config must be in Slurm's own folder.
mount --bind "$state/etc" /etc/slurm
mount -t tmpfs -o mode=755 tmpfs /run
mkdir /run/munge
echo "CgroupPlugin=cgroup/v1" >/etc/slurm/cgroup.conf
cat >/etc/slurm/slurm.conf <<CONFIG
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
MinJobAge=86400
JobCompType=jobcomp/filetxt
JobCompLoc=$state/completed.txt
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=16000
PartitionName=all Nodes=localhost Default=YES MaxTime=INFINITE State=UP
CONFIG

daemons=()
trap 'kill "${daemons[@]}" 2>/dev/null; wait' EXIT
start() {
    "$@" >"$state/$1.log" 2>&1 &
    daemons+=($!)
}
await() {
    for _ in $(seq 60); do "$@" >/dev/null 2>&1 && return || sleep 0.5; done
    tail "$state"/*.log >&2
    return 1
}
idle() { [ "$(sinfo --noheader --format %T)" = idle ]; }

mungekey --create --keyfile "$state/munge.key"
start munged --foreground --force --key-file "$state/munge.key" --seed-file "$state/munge.seed"
await munge --no-input
start slurmctld -D
start slurmd -D
await idle
"$@"

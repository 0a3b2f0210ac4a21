import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { posix } from "node:path";

const CGROUPS = "/sys/fs/cgroup";

/** The cores that this process may use: the least of its CPU affinity, its cgroup quotas and its Slurm allocation. */
export function usableCores(env = process.env, read = readIfThere, affinity = availableParallelism()): number {
  const limits = [affinity, Number(env.SLURM_CPUS_PER_TASK ?? env.SLURM_CPUS_ON_NODE)];
  // cgroup v1
  limits.push(Number(read(`${CGROUPS}/cpu/cpu.cfs_quota_us`)) / Number(read(`${CGROUPS}/cpu/cpu.cfs_period_us`)));
  // cgroup v2, where every ancestor's quota holds too
  for (let group = /^0::(\/.*)$/m.exec(read("/proc/self/cgroup"))?.[1] ?? "/"; ; group = posix.dirname(group)) {
    const [quota, period] = read(posix.join(CGROUPS, group, "cpu.max")).split(" ");
    limits.push(Number(quota) / Number(period));
    if (group === "/") break;
  }
  return Math.ceil(Math.min(...limits.filter((limit) => limit > 0)));
}

function readIfThere(path: string): string {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return "";
  }
}

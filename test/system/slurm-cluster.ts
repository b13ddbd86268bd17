// A Slurm cluster of one node, in a scratch folder and on loopback. It needs root.
import { type ChildProcess, execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { availableParallelism, hostname } from "node:os";
import { join } from "node:path";
import { vi } from "vitest";

export const MAX_ARRAY_SIZE = 3;
export const CPUS = Math.min(2, availableParallelism());

async function freePorts(count: number): Promise<number[]> {
  const servers = Array.from({ length: count }, () => createServer().listen(0, "127.0.0.1"));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}

/** The daemons listen on the address of their host's name, so they get the name localhost if they can. */
function onLoopback(): { host: string; prefix: string[] } {
  const prefix = ["unshare", "--uts", "sh", "-c", 'hostname localhost && exec "$@"', "sh"];
  if (spawnSync("unshare", [...prefix.slice(1), "true"]).status === 0) return { host: "localhost", prefix };
  const known = spawnSync("getent", ["-s", "files", "ahostsv4", hostname()], { encoding: "utf8" });
  if (known.stdout.startsWith("127.0.0.1 ")) return { host: hostname().split(".")[0] ?? "", prefix: [] };
  throw new Error(
    "Slurm cannot be kept on loopback: allow `unshare --uts`, or give the host's name 127.0.0.1",
  );
}

const configuration = (folder: string, host: string, [controlPort, nodePort]: number[]) => `
ClusterName=test
SlurmctldHost=${host}(127.0.0.1)
SlurmctldPort=${controlPort}
SlurmdPort=${nodePort}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthType=auth/none
CredType=cred/none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
MailProg=/bin/true
SlurmUser=root
StateSaveLocation=${folder}/state
SlurmdSpoolDir=${folder}/spool
SlurmctldPidFile=${folder}/slurmctld.pid
SlurmdPidFile=${folder}/slurmd.pid
SlurmctldLogFile=${folder}/slurmctld.log
SlurmdLogFile=${folder}/slurmd.log
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
SlurmdParameters=config_overrides
ReturnToService=2
KillWait=2
MaxArraySize=${MAX_ARRAY_SIZE}
NodeName=node NodeHostname=${host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=main Nodes=node Default=YES State=UP
PartitionName=other Nodes=node State=UP
`;

export async function startCluster(folder: string, moreSettings = "") {
  for (const name of ["state", "spool"]) mkdirSync(join(folder, name));
  const [{ host, prefix }, ports] = [onLoopback(), await freePorts(2)];
  const env = { SLURM_CONF: join(folder, "slurm.conf"), PATH: `${process.env.PATH}:/usr/sbin` };
  writeFileSync(env.SLURM_CONF, configuration(folder, host, ports) + moreSettings);
  const options = { env: { ...process.env, ...env } };
  const ask = (command: string, ...args: string[]) =>
    execFileSync(command, args, { ...options, encoding: "utf8", stdio: "pipe" }).trim();
  for (const daemon of ["slurmctld", "slurmd"]) ask(daemon, "-V");

  const daemons: ChildProcess[] = [
    ["slurmctld", "-D"],
    ["slurmd", "-D", "-N", "node"],
  ].map((words) => {
    const [command = "", ...args] = [...prefix, ...words];
    return spawn(command, args, { ...options, stdio: "ignore" });
  });
  const exits = daemons.map((daemon) => once(daemon, "exit"));
  const patiently = { timeout: 90_000, interval: 200 };
  const drained = () => vi.waitUntil(() => ask("squeue", "--noheader") === "", patiently);
  const killDaemons = () => {
    for (const daemon of daemons) daemon.kill("SIGKILL");
    return Promise.all(exits);
  };
  try {
    await vi.waitFor(
      () => {
        if (!ask("sinfo", "--noheader", "--format=%T").startsWith("idle"))
          throw new Error("the node is not idle");
      },
      { timeout: 30_000, interval: 200 },
    );
  } catch (cause) {
    await killDaemons();
    const logs = spawnSync("tail", ["slurmctld.log", "slurmd.log"], { cwd: folder, encoding: "utf8" });
    throw new Error(`Slurm did not start:\n${logs.stdout}`, { cause });
  }

  return {
    env,
    ask,
    drained,
    /** As /proc/net writes them. */
    listeningAddresses: () =>
      ports.flatMap((port) => {
        const listener = new RegExp(`(\\w+):${port.toString(16).padStart(4, "0")} 0+:0000 0A`, "gi");
        return [...readFileSync("/proc/net/tcp", "utf8").matchAll(listener)].map(([, address]) => address);
      }),
    async stop() {
      try {
        ask("scancel", "--user=root");
        await drained();
      } finally {
        await killDaemons();
      }
    },
  };
}

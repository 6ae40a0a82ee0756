"""Hosts in network namespaces on one bridge. Use it only inside a namespace of its own."""
import os
import subprocess
import time

RULES = """
table ip faults {
    set cut { type ipv4_addr; }
    chain arriving {
        type filter hook input priority 0;
        ip saddr @cut drop
        iifname "hub" numgen random mod 10000 < LOSS drop
    }
    chain leaving {
        type filter hook postrouting priority 0;
        ip daddr @cut drop
    }
}
"""

# Loss towards a host is applied on its arrival there: a sender's own kernel would notice and resend at once.
HOST_RULES = """
table ip faults {
    chain arriving { type filter hook input priority 0; numgen random mod 10000 < LOSS drop; }
}
"""


def run(command: list[str], script: str) -> None:
    subprocess.run(command, input=script, text=True, check=True)


def with_loss(rules: str, loss: float) -> str:
    return rules.replace("LOSS", str(round(loss * 10000)))


class Host:
    def __init__(self, number: int, loss: float) -> None:
        self.address = f"10.77.1.{number + 1}"
        self.keeper = subprocess.Popen(
            ["setpriv", "--pdeathsig", "KILL", "unshare", "--net", "sleep", "infinity"])
        namespace = f"/proc/{self.keeper.pid}/ns/net"
        while os.readlink(namespace) == os.readlink("/proc/self/ns/net"):
            time.sleep(0.005)
        self.enter = ["nsenter", f"--net={namespace}"]
        run(["ip", "-batch", "-"], f"link add host{number} type veth peer name eth0 netns {self.keeper.pid}\n"
                                   f"link set host{number} master hub up\n")
        run([*self.enter, "ip", "-batch", "-"], f"address add {self.address}/16 dev eth0\nlink set eth0 up\n")
        run([*self.enter, "nft", "-f", "-"], with_loss(HOST_RULES, loss))

    def cut_off(self) -> None:
        run(["nft", "-f", "-"], f"add element ip faults cut {{ {self.address} }}")

    def reconnect(self) -> None:
        run(["nft", "-f", "-"], f"delete element ip faults cut {{ {self.address} }}")


def make_hosts(count: int, loss: float) -> list[Host]:
    """`loss` is the share of packets dropped in each direction."""
    run(["ip", "-batch", "-"], "link set lo up\nlink add hub address 02:00:00:00:00:01 type bridge\n"
                               "address add 10.77.0.1/16 dev hub\nlink set hub up\n")
    run(["nft", "-f", "-"], with_loss(RULES, loss))
    return [Host(number, loss) for number in range(count)]

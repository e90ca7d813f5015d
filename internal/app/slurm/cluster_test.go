//go:build slurm && linux

package slurm_test

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nonclassical/kinetic/internal/app/sweep/sweeptest"
)

const (
	poll        = 200 * time.Millisecond
	inNamespace = "KINETIC_TEST_IN_NAMESPACE"

	clusterConfig = `ClusterName=test
SlurmctldHost=HOST(127.0.0.1)
SlurmctldPort=PORT0
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=DIR/munge.sock
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
MaxArraySize=4
GresTypes=gpu
MailProg=/bin/true
StateSaveLocation=DIR/state
SlurmctldPidFile=DIR/controller.pid
SlurmdSpoolDir=DIR/%n
SlurmdPidFile=DIR/%n.pid
NodeName=n1 NodeHostname=HOST NodeAddr=127.0.0.1 Port=PORT1 CPUs=2
NodeName=n2 NodeHostname=HOST NodeAddr=127.0.0.1 Port=PORT2 CPUs=2 Gres=gpu:2
PartitionName=closed Nodes=ALL Default=YES State=INACTIVE
PartitionName=open Nodes=ALL
PartitionName=gpu Nodes=n2
`
)

// isolate makes sure that the daemons, which listen on the address of the host's name, listen
// on loopback. Where the name leads elsewhere, it runs the test again as "localhost" in
// namespaces of its own, and reports that the test is done.
func isolate(t *testing.T) (done bool) {
	if os.Getenv(inNamespace) != "" {
		sweeptest.Must(t, syscall.Sethostname([]byte("localhost")))
		tool(t, "ip", "link", "set", "lo", "up")
		// getaddrinfo finds no IPv4 address on a host that has only 127.0.0.1.
		tool(t, "ip", "address", "add", "127.0.0.2/8", "dev", "lo")
		return false
	}
	again := exec.Command("/proc/self/exe", "-test.run=^"+t.Name()+"$", "-test.v", "-test.timeout=7m")
	again.Env = append(os.Environ(), inNamespace+"=1")
	again.Stdout, again.Stderr = os.Stdout, os.Stderr
	again.SysProcAttr = &syscall.SysProcAttr{Cloneflags: syscall.CLONE_NEWNET | syscall.CLONE_NEWUTS, Pdeathsig: syscall.SIGTERM}
	denied := again.Start()
	if denied == nil {
		sweeptest.Must(t, again.Wait())
		return true
	}
	host, _ := os.Hostname()
	if addresses := strings.Fields(tool(t, "getent", "ahostsv4", host)); addresses[0] != "127.0.0.1" {
		t.Fatalf("cannot keep Slurm on loopback: %s is %s, and namespaces are denied (%v)", host, addresses[0], denied)
	}
	return false
}

// tool runs a command that must succeed.
func tool(t *testing.T, name string, args ...string) string {
	t.Helper()
	out, err := exec.Command(name, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s %q: %v\n%s", name, args, err, out)
	}
	return strings.TrimSpace(string(out))
}

// startCluster starts two nodes and their controller, until the test ends.
func startCluster(t *testing.T) {
	// munged insists that anybody can reach its socket, and the path must be short.
	dir, err := os.MkdirTemp("/tmp", "kinetic-slurm-") //nolint:usetesting // See above.
	sweeptest.Must(t, err)
	t.Cleanup(func() { sweeptest.Must(t, os.RemoveAll(dir)) })
	sweeptest.Must(t, os.Chmod(dir, 0o755))
	for _, name := range []string{"state", "n1", "n2"} {
		sweeptest.Must(t, os.Mkdir(filepath.Join(dir, name), 0o755))
	}
	host, _ := os.Hostname()
	host, _, _ = strings.Cut(host, ".")
	ports := freePorts(t, 3)
	config := strings.NewReplacer("HOST", host, "DIR", dir, "PORT0", ports[0], "PORT1", ports[1], "PORT2", ports[2]).Replace(clusterConfig)
	// No setting for another cluster may reach the commands.
	for _, variable := range os.Environ() {
		name, _, _ := strings.Cut(variable, "=")
		if prefix, _, _ := strings.Cut(name, "_"); slices.Contains([]string{"SLURM", "SBATCH", "SQUEUE", "SCANCEL", "SINFO"}, prefix) {
			t.Setenv(name, "")
			sweeptest.Must(t, os.Unsetenv(name))
		}
	}
	t.Setenv("SLURM_CONF", sweeptest.Write(t, dir, "slurm.conf", config))

	// Slurm counts a GPU only if it has a device, but never opens that.
	sweeptest.Write(t, dir, "gres.conf", "NodeName=n2 Name=gpu File=/dev/null\nNodeName=n2 Name=gpu File=/dev/zero\n")
	tool(t, "mungekey", "--create", "--keyfile", dir+"/key")
	startDaemon(t, dir, "munged", "--foreground", "--key-file="+dir+"/key", "--socket="+dir+"/munge.sock",
		"--pid-file="+dir+"/munge.pid", "--seed-file="+dir+"/seed")
	sweeptest.Await(t, "munged", poll, func() bool { return exec.Command("munge", "--no-input", "--socket="+dir+"/munge.sock").Run() == nil })
	daemons := []int{startDaemon(t, dir, "slurmctld", "-D"), startDaemon(t, dir, "slurmd", "-D", "-N", "n1"), startDaemon(t, dir, "slurmd", "-D", "-N", "n2")}
	sweeptest.Await(t, "two idle nodes", poll, func() bool {
		out, _ := exec.Command("sinfo", "--noheader", "--partition=open", "--format=%D %t").Output()
		return string(out) == "2 idle\n"
	})
	t.Cleanup(func() {
		tool(t, "scancel", "--user=root")
		awaitEmptyQueue(t)
	})
	sockets := tool(t, "ss", "--no-header", "--listening", "--tcp", "--udp", "--numeric", "--processes")
	for _, pid := range daemons {
		var addresses []string
		for line := range strings.Lines(sockets) {
			if strings.Contains(line, fmt.Sprintf("pid=%d,", pid)) {
				addresses = append(addresses, strings.Fields(line)[4])
			}
		}
		if len(addresses) != 1 || !strings.HasPrefix(addresses[0], "127.0.0.1:") {
			t.Fatalf("daemon %d listens on %v, not on loopback alone", pid, addresses)
		}
	}
}

func freePorts(t *testing.T, count int) (ports []string) {
	for range count {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		sweeptest.Must(t, err)
		defer func() { sweeptest.Must(t, listener.Close()) }()
		_, port, _ := net.SplitHostPort(listener.Addr().String())
		ports = append(ports, port)
	}
	return ports
}

// startDaemon returns the id of a process that is stopped when the test ends.
func startDaemon(t *testing.T, dir, name string, args ...string) int {
	log, err := os.CreateTemp(dir, name+"-*.log")
	sweeptest.Must(t, err)
	daemon := exec.Command(name, args...)
	daemon.Stdout, daemon.Stderr = log, log
	daemon.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGTERM}
	sweeptest.Must(t, daemon.Start())
	t.Cleanup(func() {
		_ = daemon.Process.Signal(syscall.SIGTERM)
		defer time.AfterFunc(10*time.Second, func() { _ = daemon.Process.Kill() }).Stop()
		_ = daemon.Wait()
		sweeptest.Must(t, log.Close())
		if t.Failed() {
			t.Logf("%s %q:\n%s", name, args, sweeptest.Read(t, dir, filepath.Base(log.Name())))
		}
	})
	return daemon.Process.Pid
}

func awaitEmptyQueue(t *testing.T) {
	t.Helper()
	sweeptest.Await(t, "the queue to empty", poll, func() bool { return tool(t, "squeue", "--noheader") == "" })
}

"""Threads, processes and signals. Whatever forks or is signalled is a process of its own."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import pytest

import lamc

Python = Callable[[str], str]


def test_python_goes_on_during_a_run_and_may_interrupt_it(machine: lamc.Machine) -> None:
    started = threading.Event()
    machine.define_host("start", started.set, test=True)
    with ThreadPoolExecutor() as pool:
        endless = pool.submit(machine.eval, "start loop loop")
        started.wait()
        assert lamc.extract("examples/minimum.lc", "realizer").witness == 1023
        assert not endless.done()
        machine.interrupt()
        assert endless.result().outcome == "interrupted"
    assert machine.eval("sum 100 0").value == 5050


def test_an_interrupted_run_resumes(machine: lamc.Machine) -> None:
    machine.define_host("pause", machine.interrupt, test=True)
    assert machine.eval("pause stop (sum 100000 0)").outcome == "interrupted"
    assert machine.resume().value == 5_000_050_000


def test_threads_that_share_a_machine_take_turns(machine: lamc.Machine) -> None:
    machine.define_host("double", lambda n: 2 * n)
    with ThreadPoolExecutor(8) as pool:
        results = pool.map(lambda n: machine.extract("search double", n), range(200))
    assert [result.guesses for result in results] == [[*range(0, 2 * n + 1, 2)] for n in range(200)]


@pytest.mark.parametrize("start", ["fork", "spawn", "forkserver"])
def test_results_and_errors_cross_processes(python: Python, start: str) -> None:
    printed = python(f"""
        import functools, multiprocessing, lamc
        from concurrent.futures import ProcessPoolExecutor

        machine = lamc.Machine(timeout=600)
        machine.load_file("examples/minimum.lc")
        machine.extract("realizer")

        def near(n):
            machine.define_host("f", lambda x: abs(x - n))
            return machine.extract("realizer")

        if __name__ == "__main__":
            root = functools.partial(lamc.extract, "examples/proofs/root.pa2")
            with ProcessPoolExecutor(2, multiprocessing.get_context({start!r})) as pool:
                results = list(pool.map(near, [5, 500, 10**30]))
                print(results == [near(n) for n in (5, 500, 10**30)], results[1].witness)
                nine = pool.submit(root, "root", 99).result()
                print(results[1].svg() == near(500).svg(), nine.witness)
                error = pool.submit(lamc.extract, "examples/root.lc", "root oops").exception()
                print(type(error), error.line, error.column)
    """)
    assert printed == "True 511\nTrue 9\n<class 'lamc.Error'> 1 6\n"


CTRL_C = """
    import _thread, os, signal, threading, lamc

    signal.signal(signal.SIGINT, signal.default_int_handler)
    machine = lamc.Machine(engine={engine!r})
    machine.load("Define loop = loop ;;")

    def interrupted(work, send=lambda: os.kill(os.getpid(), signal.SIGINT)):
        try:
            threading.Timer(0.3, send).start()
            work()
        except KeyboardInterrupt:
            print("KeyboardInterrupt")
"""


def test_ctrl_c_leaves_the_run_paused_and_the_machine_usable(python: Python, engine: str) -> None:
    program = """
    interrupted(lambda: machine.eval("print 1 loop"))
    interrupted(machine.resume, _thread.interrupt_main)
    threading.Timer(0.1, machine.interrupt).start()
    print(machine.resume(), machine.eval("stop 2").value)
    """
    assert python(CTRL_C.format(engine=engine) + program).splitlines() == [
        "KeyboardInterrupt",
        "KeyboardInterrupt",
        "Result(outcome='interrupted', output=[1]) 2",
    ]


def test_ctrl_c_reaches_every_kind_of_work(python: Python) -> None:
    program = r"""
    machine.define_host("f", abs)
    machine.load(r"Define calls n = f n calls ;;")
    interrupted(lambda: machine.eval("calls 1"))

    outer = lamc.Machine()
    outer.define_host("endless", lambda: machine.eval("loop"))
    outer.define_host("brief", lambda: machine.eval("stop 1").value)
    outer.load("Define loop = loop ;;")
    interrupted(lambda: outer.eval("endless stop"))
    interrupted(lambda: outer.eval(r"brief (\_ loop)"))

    interrupted(lambda: lamc.extract("examples/minimum.lc", r"(\x x x) (\x x x)"))
    print(machine.eval("f -3 stop").value)
    """
    assert python(CTRL_C.format(engine="auto") + program) == "KeyboardInterrupt\n" * 4 + "3\n"


def test_a_handler_that_returns_lets_the_run_go_on(python: Python) -> None:
    printed = python("""
        import signal, lamc

        machine, beats = lamc.Machine(), []
        machine.load("Define loop = loop ;;")

        def handle(*_):
            beats.append(1)
            if len(beats) == 3:
                machine.interrupt()

        signal.signal(signal.SIGALRM, handle)
        signal.setitimer(signal.ITIMER_REAL, 0.1, 0.1)
        print(machine.eval("loop").outcome)
        signal.setitimer(signal.ITIMER_REAL, 0)
    """)
    assert printed == "interrupted\n"


def test_a_forked_child_has_ctrl_c_and_waits_for_no_lost_thread(python: Python) -> None:
    program = """
    busy, started = lamc.Machine(), threading.Event()
    busy.load("Define loop = loop ;;")
    busy.define_host("start", started.set, test=True)
    threading.Thread(target=busy.eval, args=["start loop loop"], daemon=True).start()
    started.wait()
    machine.eval("stop")
    if os.fork() == 0:
        interrupted(lambda: machine.eval("loop"))
        try:
            busy.eval("stop")
        except RuntimeError as error:
            print(error)
    else:
        assert os.wait()[1] == 0
    """
    assert python(CTRL_C.format(engine="auto") + program).splitlines() == [
        "KeyboardInterrupt",
        "this machine is in the middle of a run: use another one",
    ]


def test_python_exits_while_a_daemon_thread_calls_into_it(python: Python) -> None:
    printed = python("""
        import threading, lamc

        machine, started = lamc.Machine(), threading.Event()
        machine.define_host("f", started.set, test=True)
        machine.load("Define calls = f calls calls ;;")
        threading.Thread(target=machine.eval, args=["calls"], daemon=True).start()
        print(started.wait())
    """)
    assert printed == "True\n"

"""What is the asyncio client's own. test_mishaps.py has the rest."""

import asyncio
import inspect

import mabrrt
import pytest
from problems import ENDLESS, PILLAR, QUICK
from proxy import after


def run(use, url=None, **settings):
    async def main():
        async with mabrrt.AsyncClient(url, **settings) as client:
            return await use(client)

    return asyncio.run(main())


@pytest.mark.parametrize(
    ("blocking", "asynchronous"),
    [(mabrrt.Client, mabrrt.AsyncClient), (mabrrt.Job, mabrrt.AsyncJob)],
)
def test_both_forms_have_the_same_calls(blocking, asynchronous):
    def calls(kind):
        functions = inspect.getmembers(kind, inspect.isfunction)
        return {name: inspect.signature(f).parameters for name, f in functions if name[0] != "_"}

    assert calls(blocking) == calls(asynchronous)


def test_every_call_works_with_a_token(guarded):
    async def use(client):
        assert "scenario-a" in await client.examples()
        stored = await client.store(await client.example("scenario-a"))
        one, [other] = await asyncio.gather(
            client.plan(stored, **QUICK), client.plan_batch([stored], **QUICK)
        )
        assert one.cost == other.cost == pytest.approx((await client.check(stored, one)).cost)
        await client.forget(stored)
        with pytest.raises(mabrrt.InvalidInput, match="/problem_id"):
            await client.plan(stored)

        job = await client.submit(PILLAR, **ENDLESS)
        async for _ in job:
            break
        assert (await job.peek()).status == "running"
        assert (await job.cancel()).solved
        await job.delete()
        assert {job.id for job in await client.jobs()} == {one.id, other.id}
        return one

    assert run(use, token=guarded).svg().startswith("<svg")


@pytest.mark.parametrize("moment", ["^POST /v1/jobs", "Prefer: wait"])
def test_cancelling_the_task_cancels_the_job(proxy, client, moment):
    async def use(own):
        task = asyncio.create_task(own.plan(PILLAR | {"name": moment}, **ENDLESS))
        proxy.on(moment, after(lambda: task.get_loop().call_soon_threadsafe(task.cancel)))
        with pytest.raises(asyncio.CancelledError):
            await task

    run(use, proxy.url)
    [job] = [job for job in client.jobs() if job.name == moment]
    assert client.job(job.id).wait().status == "cancelled"


def test_a_wait_that_times_out_leaves_the_job_but_a_block_does_not(api):
    async def use(client):
        async with await client.submit(PILLAR, **ENDLESS) as job:
            with pytest.raises(TimeoutError):
                await asyncio.wait_for(job.wait(), 0.01)
            assert not (await job.peek()).stop_reason
        return await job.wait()

    assert run(use).status == "cancelled"

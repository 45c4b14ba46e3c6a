import numpy as np
from scipy import stats

from hedgelab.engine.markets.draws import BLOCK_PATHS, Block, _lanes

BLOCK = Block(seed=7, number=3, paths=np.arange(BLOCK_PATHS))


def numpy_lanes(seed, number, stream):
    return np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(number, stream))).random_raw((4, BLOCK_PATHS))


def numpy_bits(rows):
    columns = []
    for lane in numpy_lanes(BLOCK.seed, BLOCK.number, 0).T:
        generator = np.random.SFC64()
        generator.state = {**generator.state, "state": {"state": lane.copy()}}
        columns.append(generator.random_raw(rows))
    return np.column_stack(columns)


def test_lanes_start_where_numpys_seeding_puts_them():
    rng = np.random.default_rng(1)
    for seed in (0, 2**32 - 1, 2**32, 2**64 - 1, *(int(2**power) for power in rng.uniform(0, 64, 200))):
        number, stream = rng.integers([40_000, 100]).tolist()
        assert (_lanes(Block(seed, number, BLOCK.paths)._key(stream)) == numpy_lanes(seed, number, stream)).all()


def test_each_lane_is_numpys_sfc64():
    assert (BLOCK.uniforms(50, 0) == (numpy_bits(50) % 2**52) / 2**52).all()


def test_normals_match_a_plain_box_muller():
    bits = numpy_bits(200)
    first, second = np.hsplit((bits % 2**52) / 2**52, 2)
    radius, angle = np.sqrt(-2 * np.log(1 - first)), np.pi * (second - 0.5)
    side = np.where(bits[:, : BLOCK_PATHS // 2] >= 2**63, 1, -1)
    np.testing.assert_allclose(
        BLOCK.normals(200, 0), np.hstack([side * radius * np.cos(angle), radius * np.sin(angle)]), atol=1e-10
    )


def test_brownian_increments_are_independent_and_normal_on_uneven_dates():
    times = np.sort(np.append(np.random.default_rng(1).uniform(0, 3, 400), [0, 1.5, 3]))
    shocks = np.diff(BLOCK.brownian(times, 0), axis=0) / np.sqrt(np.diff(times))[:, None]
    assert stats.kstest(shocks.ravel(), "norm").pvalue > 0.001
    assert abs((shocks[1:] * shocks[:-1]).mean()) < 4 / shocks.size**0.5


def test_a_path_keeps_its_shape_when_the_dates_change():
    coarse, fine = BLOCK.brownian(np.linspace(0, 2, 5), 0), BLOCK.brownian(np.linspace(0, 2, 253), 0)
    assert (coarse == fine[::63]).all()
    assert not (coarse == BLOCK.brownian(np.linspace(0, 2, 5), 1))[1:].any()

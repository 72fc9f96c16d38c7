"""The result files of `coho meta` and `coho harvest policies`, in the notation of schemas.py."""

_LIMITS = "estimate lower upper"

COLUMNS: dict[str, str] = {
    "meta": f"model:s stream:s quantity:s {_LIMITS} note:s",
    "meta_fit": "model:s stream:s brood_year:i spawners_per_km smolts_per_km fitted residual",
    "meta_curve": f"model:s stream:s spawners_per_km {_LIMITS}",
    "meta_draws": "model:s mu_alpha sigma_alpha mu_beta sigma_beta sigma trusted:b",
    "meta_predictive": "model:s quantity:s survival bin_start bin_end share",
    "meta_reference_points": f"model:s survival quantity:s {_LIMITS} note:s",
    "meta_capacity": f"model:s region:s km quantity:s survival {_LIMITS} note:s",
    "meta_indices": "index:s brood_year:i return_year:i survival basis:s exploitation",
    "meta_hindcast": f"hindcast:s streams:i year:i observed {_LIMITS} p25 p75 note:s",
    "policies": "scenario:s policy:s catch catch_cv escapement failure extirpation realized_rate kind:s trials:i note:s",
    "policy_spread": "scenario:s policy:s measure:s mean p10 p25 p50 p75 p90",
}

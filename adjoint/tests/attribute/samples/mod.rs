//! Functions with known gradients, each of a kind that has tripped other tools.

macro_rules! samples {
    ($($name:ident)*) => {$(
        mod $name;

        #[test]
        fn $name() {
            for (x, gradient) in $name::CASES {
                assert_gradient!($name::f, x, gradient, 1e-8);
            }
        }
    )*};
}

samples! {
    absorbed_power across_modules autocall black_scholes_formula call_less_half_straddle
    component_self_update computed_then_discarded copy_then_diverge dead_nan effects_once
    enum_and_option fallible_helper fixed_point_byproduct floored_vol fresh_local_each_pass
    growing_vector guard_then_locals guarded_cell_update implicit_heat_steps inline_denominator
    knock_out log_after_sum looks_generated mirrored_fold nested_fields ragged_substeps
    realised_variance rebound_slot recursive_tree reused_names scale_in_place sibling_loops
    skip_holidays sorted_losses stateful_methods survival table_lookup test_at_bottom
    trait_and_generic zero_length_step
}

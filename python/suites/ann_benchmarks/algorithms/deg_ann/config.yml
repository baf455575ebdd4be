float:
  any:
  - name: deg-ann
    module: ann_benchmarks.algorithms.deg_ann
    constructor: DegAnn
    docker_tag: ann-benchmarks-deg_ann
    disabled: false
    base_args: ['@metric']
    run_groups:
      degrees:
        # degree, k_ext
        args: [[16, 24, 32, 48, 64], [100, 300]]
        # epsilon. The suite drops the minus sign from a result file's name, so no two values may differ only in it.
        query_args:
        - [-0.29, -0.19, -0.12, -0.085, -0.05, -0.025, 0, 0.02, 0.04, 0.06, 0.08, 0.1, 0.13, 0.16, 0.2, 0.25, 0.3, 0.4, 0.6]

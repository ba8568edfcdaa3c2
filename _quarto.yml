project:
  type: website
  output-dir: _site

format:
  html:
    theme: cosmo
    css: styles.css
    toc: true
    toc-depth: 2

website:
  title: spfda
  description: Statistics for curves observed at places
  search: true
  page-navigation: true
  sidebar:
    style: docked
    contents:
      - index.ipynb
      - accuracy_and_speed.ipynb
      - 99_package.ipynb
      - 95_command_line.ipynb
      - section: Data
        contents:
          - 00_errors.ipynb
          - 01_work.ipynb
          - 02_places.ipynb
          - 03_geometry.ipynb
          - 04_observations.ipynb
          - 05_reading.ipynb
          - 06_dstem.ipynb
          - 07_downloads.ipynb
          - 08_datasets.ipynb
          - 09_grids.ipynb
      - section: Pictures
        contents:
          - 10_plots.ipynb
          - 11_maps.ipynb
          - 12_profile_plots.ipynb
          - 13_comparison_plots.ipynb
          - 14_inference_plots.ipynb
      - section: Curves
        contents:
          - 20_bases.ipynb
          - 21_curves.ipynb
          - 22_smoothing.ipynb
          - 23_tables.ipynb
          - 24_drift.ipynb
          - 25_components.ipynb
          - 26_additive.ipynb
          - 27_two_step.ipynb
          - 28_latitude.ipynb
      - section: Spatial dependence
        contents:
          - 30_covariance.ipynb
          - 31_pairs.ipynb
          - 32_contrasts.ipynb
          - 33_likelihood.ipynb
          - 34_fitting.ipynb
          - 35_variograms.ipynb
          - 36_simulation.ipynb
          - 37_centred_variograms.ipynb
          - 38_many_fields.ipynb
      - section: Prediction
        contents:
          - 40_solver.ipynb
          - 41_neighbourhoods.ipynb
          - 42_parts.ipynb
          - 43_assembly.ipynb
          - 44_conditioning.ipynb
          - 45_kriging.ipynb
          - 46_inverse_distance.ipynb
          - 47_cross_validation.ipynb
          - 48_new_sites.ipynb
      - section: Several variables
        contents:
          - 50_variables.ipynb
          - 51_coregionalisation.ipynb
          - 52_joint_likelihood.ipynb
          - 53_cross_variograms.ipynb
          - 54_cokriging_system.ipynb
          - 55_cokriging.ipynb
          - 56_additive_trend.ipynb
          - 57_covariates.ipynb
          - 58_drift_kriging.ipynb
          - 59_index.ipynb
      - section: Space and time
        contents:
          - 60_partitions.ipynb
          - 61_profiles.ipynb
          - 62_smoother.ipynb
          - 63_expectation.ipynb
          - 64_maximisation.ipynb
          - 65_information.ipynb
          - 66_estimates.ipynb
          - 67_requests.ipynb
          - 68_dynamic_kriging.ipynb
          - 69_fhdgm.ipynb
      - section: The Bayesian model
        contents:
          - 70_random_effect.ipynb
          - 71_collapsed_likelihood.ipynb
          - 72_priors.ipynb
          - 73_sampler.ipynb
          - 74_convergence.ipynb
          - 75_predictive.ipynb
          - 76_summaries.ipynb
          - 77_posterior.ipynb
          - 78_bernstein.ipynb
          - 79_ise.ipynb
      - section: Clusters, means and tests
        contents:
          - 80_dynamic_clustering.ipynb
          - 81_coherent_clustering.ipynb
          - 82_clustering.ipynb
          - 83_hierarchical.ipynb
          - 84_outliers.ipynb
          - 85_weights.ipynb
          - 86_mean.ipynb
          - 87_pca.ipynb
          - 88_test_statistics.ipynb
          - 89_correlation_test.ipynb
      - section: Case studies
        contents:
          - case_studies/us_temperature.ipynb
          - case_studies/correlation.ipynb
          - case_studies/mexico_air.ipynb
          - case_studies/ozone.ipynb
          - case_studies/radiosondes.ipynb
          - case_studies/bernstein_simulations.ipynb
          - case_studies/mexico_pm10.ipynb
      - architecture.ipynb

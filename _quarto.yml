project:
  type: website
  output-dir: _site

format:
  html:
    theme: cosmo
    css: styles.css
    toc: false # the room goes to the code, whose lines run to 120 characters

website:
  title: spfda
  description: Statistics for curves observed at places
  search: true
  page-navigation: true
  sidebar:
    style: docked
    collapse-level: 1
    contents:
      - href: index.ipynb
        text: Getting started
      - section: Guide
        contents:
          - which_method.ipynb
          - your_data.ipynb
          - conventions.ipynb
          - 907_explore.ipynb
          - large_jobs.ipynb
          - coming_from.ipynb
          - accuracy_and_speed.ipynb
          - 999_package.ipynb
          - 910_command_line.ipynb
      - section: Data
        contents:
          - 000_errors.ipynb
          - 001_work.ipynb
          - 002_places.ipynb
          - 003_geometry.ipynb
          - 004_observations.ipynb
      - section: Reading
        contents:
          - 005_files.ipynb
          - 006_columns.ipynb
          - 007_sheets.ipynb
          - 008_numbers.ipynb
          - 009_dates.ipynb
          - 010_stations.ipynb
          - 011_wide.ipynb
          - 012_long.ipynb
          - 013_arrays.ipynb
          - 014_reading.ipynb
          - 015_dstem.ipynb
          - 016_downloads.ipynb
          - 017_datasets.ipynb
      - section: Targets and large jobs
        contents:
          - 018_grids.ipynb
          - 019_cluster.ipynb
          - 020_lazy.ipynb
      - section: Pictures
        contents:
          - 100_plots.ipynb
          - 101_geography.ipynb
          - 102_maps.ipynb
          - 103_profile_plots.ipynb
          - 104_comparison_plots.ipynb
          - 105_inference_plots.ipynb
      - section: Curves
        contents:
          - 200_bases.ipynb
          - 201_curves.ipynb
          - 202_smoothing.ipynb
          - 203_tables.ipynb
          - 204_drift.ipynb
          - 205_components.ipynb
          - 206_additive.ipynb
          - 207_two_step.ipynb
          - 208_latitude.ipynb
      - section: Spatial dependence
        contents:
          - 300_covariance.ipynb
          - 301_pairs.ipynb
          - 302_contrasts.ipynb
          - 303_likelihood.ipynb
          - 304_fitting.ipynb
          - 305_variograms.ipynb
          - 306_simulation.ipynb
          - 307_centred_variograms.ipynb
          - 308_many_fields.ipynb
      - section: Prediction
        contents:
          - 400_solver.ipynb
          - 401_neighbourhoods.ipynb
          - 402_parts.ipynb
          - 403_assembly.ipynb
          - 404_conditioning.ipynb
          - 405_kriging.ipynb
          - 406_inverse_distance.ipynb
          - 407_cross_validation.ipynb
          - 408_new_sites.ipynb
      - section: Several variables
        contents:
          - 500_variables.ipynb
          - 501_coregionalisation.ipynb
          - 502_joint_likelihood.ipynb
          - 503_cross_variograms.ipynb
          - 504_cokriging_system.ipynb
          - 505_cokriging.ipynb
          - 506_additive_trend.ipynb
          - 507_covariates.ipynb
          - 508_drift_kriging.ipynb
          - 509_index.ipynb
      - section: Space and time
        contents:
          - 600_partitions.ipynb
          - 601_profiles.ipynb
          - 602_smoother.ipynb
          - 603_expectation.ipynb
          - 604_maximisation.ipynb
          - 605_information.ipynb
          - 606_estimates.ipynb
          - 607_requests.ipynb
          - 608_dynamic_kriging.ipynb
          - 609_fhdgm.ipynb
      - section: The Bayesian model
        contents:
          - 700_random_effect.ipynb
          - 701_collapsed_likelihood.ipynb
          - 702_priors.ipynb
          - 703_sampler.ipynb
          - 704_convergence.ipynb
          - 705_predictive.ipynb
          - 706_summaries.ipynb
          - 707_posterior.ipynb
          - 708_bernstein.ipynb
          - 709_ise.ipynb
      - section: Clusters, means and tests
        contents:
          - 800_dynamic_clustering.ipynb
          - 801_coherent_clustering.ipynb
          - 802_clustering.ipynb
          - 803_hierarchical.ipynb
          - 804_outliers.ipynb
          - 805_weights.ipynb
          - 806_mean.ipynb
          - 807_pca.ipynb
          - 808_test_statistics.ipynb
          - 809_correlation_test.ipynb
      - section: Saved models
        contents:
          - 900_encoding.ipynb
          - 901_saving.ipynb
      - section: Inside the explorers
        contents:
          - 902_scenes.ipynb
          - 903_views.ipynb
          - 904_widgets.ipynb
          - 905_map_explorer.ipynb
          - 906_variogram_explorer.ipynb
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

project:
  type: website
  output-dir: _site

format:
  html:
    theme: cosmo
    css: styles.css
    html-math-method: mathml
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
      - section: The course
        contents:
          - tutorial/01_curves.ipynb
          - tutorial/02_dependence.ipynb
          - tutorial/03_kriging.ipynb
          - tutorial/04_drift.ipynb
          - tutorial/05_validation.ipynb
          - tutorial/06_screening_and_filling.ipynb
          - tutorial/07_several_variables.ipynb
          - tutorial/08_space_and_time.ipynb
          - tutorial/09_bayes.ipynb
          - tutorial/10_networks.ipynb
      - section: Guides
        contents:
          - guides/which_method.ipynb
          - guides/your_data.ipynb
          - guides/bands.ipynb
          - guides/rain.ipynb
          - guides/statistics.ipynb
          - guides/conventions.ipynb
          - guides/large_jobs.ipynb
          - guides/coming_from.ipynb
          - guides/upgrading.ipynb
      - section: Benchmarks
        contents:
          - guides/accuracy_and_speed.ipynb
          - benchmarks/kriging.ipynb
          - benchmarks/bands.ipynb
          - benchmarks/rain.ipynb
          - benchmarks/statistics.ipynb
          - benchmarks/years.ipynb
          - benchmarks/screening_and_filling.ipynb
          - benchmarks/several_variables.ipynb
          - benchmarks/space_time.ipynb
          - benchmarks/bayes.ipynb
          - benchmarks/clustering.ipynb
          - benchmarks/means_and_components.ipynb
          - benchmarks/correlation_test.ipynb
          - benchmarks/speed.ipynb
          - benchmarks/large_networks.ipynb
      - section: Case studies
        contents:
          - case_studies/us_map.ipynb
          - case_studies/us_temperature.ipynb
          - case_studies/colorado_trend.ipynb
          - case_studies/correlation.ipynb
          - case_studies/mexico_air.ipynb
          - case_studies/ozone.ipynb
          - case_studies/radiosondes.ipynb
          - case_studies/bernstein_simulations.ipynb
          - case_studies/mexico_pm10.ipynb
          - case_studies/mexico_districts.ipynb
      - section: Reference
        contents:
          - reference/index.qmd
          - reference/data.qmd
          - reference/datasets.qmd
          - reference/pictures.qmd
          - reference/curves.qmd
          - reference/dependence.qmd
          - reference/prediction.qmd
          - reference/multivariate.qmd
          - reference/space_time.qmd
          - reference/bayes.qmd
          - reference/networks.qmd
          - guides/bibliography.ipynb
      - section: How it is built
        contents:
          - guides/architecture.ipynb
          - guides/adding_a_model.ipynb
          - section: The core
            contents:
              - source/01_core/000_errors.ipynb
              - source/01_core/001_work.ipynb
              - source/01_core/002_crs.ipynb
              - source/01_core/003_places.ipynb
              - source/01_core/004_geometry.ipynb
              - source/01_core/005_observations.ipynb
              - source/01_core/006_grids.ipynb
              - source/01_core/007_estimator.ipynb
              - source/01_core/008_regions.ipynb
              - source/01_core/009_codes.ipynb
              - source/01_core/010_targets.ipynb
              - source/01_core/011_overlay.ipynb
              - source/01_core/012_outlines.ipynb
              - source/01_core/013_members.ipynb
              - source/01_core/014_weights.ipynb
              - source/01_core/015_many_regions.ipynb
          - section: Reading
            contents:
              - source/02_readers/020_files.ipynb
              - source/02_readers/021_netcdf.ipynb
              - source/02_readers/022_columns.ipynb
              - source/02_readers/023_cells.ipynb
              - source/02_readers/024_margins.ipynb
              - source/02_readers/025_text.ipynb
              - source/02_readers/026_workbooks.ipynb
              - source/02_readers/027_sources.ipynb
              - source/02_readers/028_numbers.ipynb
              - source/02_readers/029_options.ipynb
              - source/02_readers/030_dates.ipynb
              - source/02_readers/031_timestamps.ipynb
              - source/02_readers/032_positions.ipynb
              - source/02_readers/033_stations.ipynb
              - source/02_readers/034_flags.ipynb
              - source/02_readers/035_wide.ipynb
              - source/02_readers/036_selection.ipynb
              - source/02_readers/037_repeats.ipynb
              - source/02_readers/038_long.ipynb
              - source/02_readers/039_arrays.ipynb
              - source/02_readers/040_tables.ipynb
              - source/02_readers/041_many_files.ipynb
              - source/02_readers/042_rasters.ipynb
              - source/02_readers/043_checks.ipynb
              - source/02_readers/044_reading.ipynb
              - source/02_readers/045_dstem.ipynb
              - source/02_readers/046_downloads.ipynb
              - source/02_readers/047_datasets.ipynb
          - section: Large jobs
            contents:
              - source/03_distributed/050_cluster.ipynb
              - source/03_distributed/051_lazy.ipynb
          - section: Maps for a GIS
            contents:
              - source/03_gis/060_grid.ipynb
              - source/03_gis/061_conventions.ipynb
              - source/03_gis/062_geotiff.ipynb
              - source/03_gis/063_writing.ipynb
          - section: Pictures
            contents:
              - source/04_pictures/100_plots.ipynb
              - source/04_pictures/101_geography.ipynb
              - source/04_pictures/102_furniture.ipynb
              - source/04_pictures/103_polygons.ipynb
              - source/04_pictures/104_maps.ipynb
              - source/04_pictures/105_profile_plots.ipynb
              - source/04_pictures/106_comparison_plots.ipynb
              - source/04_pictures/107_inference_plots.ipynb
              - source/04_pictures/108_diagnostics.ipynb
              - source/04_pictures/109_suspects.ipynb
          - section: Curves
            contents:
              - source/05_curves/200_bases.ipynb
              - source/05_curves/201_curves.ipynb
              - source/05_curves/202_smoothing.ipynb
              - source/05_curves/203_tables.ipynb
              - source/05_curves/204_drift.ipynb
              - source/05_curves/205_components.ipynb
              - source/05_curves/206_additive.ipynb
              - source/05_curves/207_two_step.ipynb
              - source/05_curves/208_latitude.ipynb
          - section: Spatial dependence
            contents:
              - source/06_dependence/300_covariance.ipynb
              - source/06_dependence/301_kernel.ipynb
              - source/06_dependence/302_pairs.ipynb
              - source/06_dependence/303_contrasts.ipynb
              - source/06_dependence/304_likelihood.ipynb
              - source/06_dependence/305_fitting.ipynb
              - source/06_dependence/306_variograms.ipynb
              - source/06_dependence/307_simulation.ipynb
              - source/06_dependence/308_centred_variograms.ipynb
              - source/06_dependence/309_many_fields.ipynb
          - section: Distributions and their calibration
            contents:
              - source/07_distributions/400_marginals.ipynb
              - source/07_distributions/401_mixtures.ipynb
              - source/07_distributions/402_true_means.ipynb
              - source/07_distributions/403_bounds.ipynb
              - source/07_distributions/404_moments.ipynb
              - source/07_distributions/405_error_scales.ipynb
              - source/07_distributions/406_calibration.ipynb
              - source/07_distributions/407_censored.ipynb
              - source/07_distributions/408_nearby.ipynb
              - source/07_distributions/409_scores.ipynb
              - source/07_distributions/410_censored_likelihood.ipynb
              - source/07_distributions/411_mass.ipynb
              - source/07_distributions/415_predictive.ipynb
              - source/07_distributions/416_whole_curves.ipynb
              - source/07_distributions/417_choice.ipynb
          - section: Predictors and their validation
            contents:
              - source/08_prediction/420_results.ipynb
              - source/08_prediction/421_requests.ipynb
              - source/08_prediction/422_pools.ipynb
              - source/08_prediction/423_processes.ipynb
              - source/08_prediction/424_site_effects.ipynb
              - source/08_prediction/425_answers.ipynb
              - source/08_prediction/426_statistics.ipynb
              - source/08_prediction/427_averages.ipynb
              - source/08_prediction/428_studies.ipynb
              - source/08_prediction/429_predictor.ipynb
              - source/08_prediction/430_inverse_distance.ipynb
              - source/08_prediction/431_cross_validation.ipynb
              - source/08_prediction/432_comparison.ipynb
          - section: Solving the kriging equations
            contents:
              - source/09_solvers/440_equations.ipynb
              - source/09_solvers/441_leaving_out.ipynb
              - source/09_solvers/442_all_sites.ipynb
              - source/09_solvers/443_neighbours.ipynb
              - source/09_solvers/444_tiles.ipynb
              - source/09_solvers/445_neighbourhoods.ipynb
          - section: Filling and screening
            contents:
              - source/10_cleaning/460_own_record.ipynb
              - source/10_cleaning/461_filling.ipynb
              - source/10_cleaning/465_expectations.ipynb
              - source/10_cleaning/466_faults.ipynb
              - source/10_cleaning/467_screening.ipynb
          - section: Kriging
            contents:
              - source/11_kriging/480_parts.ipynb
              - source/11_kriging/481_standard_errors.ipynb
              - source/11_kriging/482_sparse_points.ipynb
              - source/11_kriging/483_assembly.ipynb
              - source/11_kriging/484_conditioning.ipynb
              - source/11_kriging/485_process.ipynb
              - source/11_kriging/486_calendars.ipynb
              - source/11_kriging/487_normals.ipynb
              - source/11_kriging/488_persistence.ipynb
              - source/11_kriging/489_records.ipynb
              - source/11_kriging/490_gaps.ipynb
              - source/11_kriging/491_likelihood.ipynb
              - source/11_kriging/492_kriging.ipynb
              - source/11_kriging/493_new_sites.ipynb
          - section: Several variables
            contents:
              - source/12_multivariate/500_variables.ipynb
              - source/12_multivariate/501_coregionalisation.ipynb
              - source/12_multivariate/502_joint_likelihood.ipynb
              - source/12_multivariate/503_cross_variograms.ipynb
              - source/12_multivariate/504_cokriging_system.ipynb
              - source/12_multivariate/505_cokriging.ipynb
              - source/12_multivariate/506_additive_trend.ipynb
              - source/12_multivariate/507_covariates.ipynb
              - source/12_multivariate/508_drift_kriging.ipynb
              - source/12_multivariate/509_index.ipynb
          - section: Space and time
            contents:
              - source/13_fhdgm/600_partitions.ipynb
              - source/13_fhdgm/601_profiles.ipynb
              - source/13_fhdgm/602_smoother.ipynb
              - source/13_fhdgm/603_expectation.ipynb
              - source/13_fhdgm/604_maximisation.ipynb
              - source/13_fhdgm/605_information.ipynb
              - source/13_fhdgm/606_estimates.ipynb
              - source/13_fhdgm/607_requests.ipynb
              - source/13_fhdgm/608_dynamic_kriging.ipynb
              - source/13_fhdgm/609_joint_errors.ipynb
              - source/13_fhdgm/610_jackknife.ipynb
              - source/13_fhdgm/611_intervals.ipynb
              - source/13_fhdgm/612_choosing.ipynb
              - source/13_fhdgm/613_fitted.ipynb
              - source/13_fhdgm/614_reports.ipynb
              - source/13_fhdgm/620_fhdgm.ipynb
          - section: The Bayesian model
            contents:
              - source/14_bayes/700_random_effect.ipynb
              - source/14_bayes/701_collapsed_likelihood.ipynb
              - source/14_bayes/702_priors.ipynb
              - source/14_bayes/703_sampler.ipynb
              - source/14_bayes/704_convergence.ipynb
              - source/14_bayes/705_predictive.ipynb
              - source/14_bayes/706_shared_effect.ipynb
              - source/14_bayes/707_shared_curves.ipynb
              - source/14_bayes/710_process.ipynb
              - source/14_bayes/711_posterior.ipynb
              - source/14_bayes/712_bernstein.ipynb
              - source/14_bayes/713_ise.ipynb
          - section: Clusters, means and tests
            contents:
              - source/15_inference/800_dynamic_clustering.ipynb
              - source/15_inference/801_coherent_clustering.ipynb
              - source/15_inference/802_one_region.ipynb
              - source/15_inference/803_clustering.ipynb
              - source/15_inference/804_hierarchical.ipynb
              - source/15_inference/810_outliers.ipynb
              - source/15_inference/811_weights.ipynb
              - source/15_inference/812_mean.ipynb
              - source/15_inference/813_pca.ipynb
              - source/15_inference/820_test_statistics.ipynb
              - source/15_inference/821_correlation_test.ipynb
          - section: Saved models
            contents:
              - source/16_storage/900_values.ipynb
              - source/16_storage/901_groups.ipynb
              - source/16_storage/902_pieces.ipynb
              - source/16_storage/903_saved_kriging.ipynb
              - source/16_storage/904_saved_models.ipynb
              - source/16_storage/905_format_1.ipynb
              - source/16_storage/906_saving.ipynb
          - section: Interactive maps
            contents:
              - source/17_explorers/920_scenes.ipynb
              - source/17_explorers/921_views.ipynb
              - source/17_explorers/922_widgets.ipynb
              - source/17_explorers/923_packing.ipynb
              - source/17_explorers/924_live.ipynb
              - source/17_explorers/925_map_explorer.ipynb
              - source/17_explorers/926_variogram_explorer.ipynb
              - source/17_explorers/927_explore.ipynb
          - section: The interface
            contents:
              - source/18_interface/989_flags.ipynb
              - source/18_interface/990_command_line.ipynb
              - source/18_interface/999_package.ipynb

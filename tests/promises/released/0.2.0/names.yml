lessonlib:
  APARCH: (p=1, q=1, errors='normal', constant=True, ar=(), ma=(), standardize=True, *, in_mean=None, mean_regressors=None, variance_regressors=None, regressor_lag=1)
  ARMA: (ar=(), ma=(), *, in_mean=None, mean_regressors=None, variance_regressors=None, regressor_lag=1, errors='normal', constant=True, standardize=True)
  EGARCH: (p=1, q=1, errors='normal', constant=True, ar=(), ma=(), standardize=True, *, in_mean=None, mean_regressors=None, variance_regressors=None, regressor_lag=1)
  EWMA: (decay=0.94, *, in_mean=None, mean_regressors=None, variance_regressors=None, regressor_lag=1, errors='normal', constant=False, ar=(), ma=(), standardize=True)
  GARCH: (p=1, q=1, errors='normal', constant=True, ar=(), ma=(), standardize=True, *, in_mean=None, mean_regressors=None, variance_regressors=None, regressor_lag=1)
  GEV: (block=21, method='mle')
  GJR: (p=1, q=1, errors='normal', constant=True, ar=(), ma=(), standardize=True, *, in_mean=None, mean_regressors=None, variance_regressors=None, regressor_lag=1)
  GPD: (tail=0.1, threshold=None)
  IGARCH: (p=1, q=1, errors='normal', constant=True, ar=(), ma=(), standardize=True, *, in_mean=None, mean_regressors=None, variance_regressors=None, regressor_lag=1)
  TGARCH: (p=1, q=1, errors='normal', constant=True, ar=(), ma=(), standardize=True, *, in_mean=None, mean_regressors=None, variance_regressors=None, regressor_lag=1)
  CornishFisher: ()
  Covariance: (weights, method='sample', decay=0.94, margins=GARCH())
  CustomVariance: (rule, start, bounds=<factory>, errors='normal', *, in_mean=None, mean_regressors=None, variance_regressors=None, regressor_lag=1, constant=True, ar=(), ma=(), standardize=True)
  DataWarning: [DataWarning, UserWarning, Warning, Exception, BaseException, object]
  Filtered: (volatility, tail)
  FitWarning: [FitWarning, UserWarning, Warning, Exception, BaseException, object]
  Historical: (decay=1.0)
  Normal: ()
  Portfolio: (weights, margins=GARCH(errors='t'), copula=Vine(), draws=100000, seed=0)
  Scenarios: (outcomes, probabilities=None)
  Vine: (structure='d', family='auto', order=None)
  acf: (x, lags=20)
  adf: (x, lags=None, *, trend='constant')
  arch_lm: (x, lags=10)
  backtest: (returns, var, level=0.99, *, es=None)
  bootstrap_risk: (returns, model, level=0.99, *, confidence=0.95, draws=500, block=1, rng=0)
  box_cox: (x)
  check_prices: (prices)
  clean_prices: (prices, *, splits=None, drop=(), drop_stale=False, duplicates=None)
  compare: (fits)
  compare_copulas: (u, v)
  compare_es: (returns, model=None, level=0.95, window=20)
  copula: (family, *, tau=None, rotation=0, **params)
  datasets: ()
  describe: (returns)
  diebold_mariano: (losses, rival_losses)
  distribution: (name='normal', *, standardize=True, **shape)
  explore: (draw, /, **grids)
  fit_copula: (u, v, family='auto')
  hill: (returns, k=100)
  jarque_bera: (x)
  kendall_test: (x, y)
  ks_test: (x, mean=None, std=None)
  least_risk: (returns, measure='variance', level=0.95, target=None, long_only=True, below=0.0)
  likelihood_ratio: (restricted_fit, full_fit)
  ljung_box: (x, lags=10, *, fitted=0, robust=False)
  load: (name)
  log_returns: (prices)
  mincer_zarnowitz: (returns, volatility, *, weighted=False)
  monte_carlo_risk: (fit, level=0.99, horizon=10, draws=100000, rng=0)
  pacf: (x, lags=20)
  plot_acf: (x, lags=20, partial=False, robust=False, ax=None)
  plot_hill: (returns, ax=None)
  plot_mean_excess: (returns, ax=None)
  plot_qq: (x, distribution=None, ax=None)
  plot_shape_stability: (returns, ax=None)
  plot_var: (returns, var, ax=None)
  plot_vine: (vine, trees=3)
  qlike: (returns, volatility)
  read_prices: (path, column=None, *, date_order=None, decimal=None, sheet=None, encoding=None)
  read_returns: (path, column=None, *, date_order=None, decimal=None, sheet=None, encoding=None, units=None)
  rejection_rates: (days=250, level=0.99, *, rate=None, repeat=None, excess=None, samples=2000, significance=0.05, rng=0)
  rolling_risk: (returns, model, level=0.99, window=1000, refit_every=1, n_jobs=1, horizon=1, *, volatility=False, draws=50000, seed=0)
  scoreboard: (returns, models, level=0.99, window=1000, refit_every=1, n_jobs=1, horizon=1, *, draws=50000, seed=0)
  sign_bias: (fit)
  simple_returns: (prices)
  uniforms: (source)
  use_style: ()
lessonlib.course:
  PRACTICE_FILE: value
  Personal: (student_id, assignment)
  Record: (study, series, run='this run')
  check: (name, answer)
  contest: (models)
  mark: (test)
exercises:
  asymmetry/half-life: value
  asymmetry/egarch-step: function
  asymmetry/other-way-up: value
  backtests/pof: value
  backtests/mixed-kupiec: value
  backtests/power: function
  capital/replay: value
  capital/shock-loss: function
  capital/requirement: function
  capital/stressed-pair: value
  capstone/split: function
  capstone/dividend: value
  copulas/both-fall: value
  copulas/tau: function
  copulas/loss-gumbel: value
  covariance/hedged-pair: value
  covariance/components: function
  covariance/least-es: value
  errors/t-var: value
  errors/asn-density: function
  errors/share-from-falls: value
  estimation/acceptance: value
  estimation/shortest-interval: function
  estimation/t-ratio: value
  extremes/daily-var: value
  extremes/oil: value
  extremes/ten-year-loss: value
  extremes/mean-excess: function
  garch/one-update: value
  garch/oil-half-life: value
  garch/period-volatility: function
  mean/two-days-ahead: value
  mean/autocorrelation: function
  mean/rupiah: value
  own_model/aparch-persistence: value
  own_model/capped-rule: function
  own_model/index-regressor: value
  own_model/best-of-forty: value
  own_model/weekday-winner: value
  returns/loss-and-recovery: value
  returns/annual-volatility: value
  returns/kurtosis-without-worst: value
  returns/normal-var: function
  shortfall/t-es: value
  shortfall/historical-es: function
  shortfall/matching-level: value
  shortfall/filtered-oil: value
  tour/var-in-dollars: value
  tour/tuesday: value
  tour/historical-exceptions: value
  vines/gaussian-h: function
  vines/one-draw: value
  vines/contributions: function
lessonlib lab:
  argument 1: takes ?, default my-lessons
  --copy-only: takes 0, default False
  required: ''
lessonlib book:
  --out: takes 1, default _build/html
  --pdf: takes 0, default False
  --slides: takes 0, default False
  --settings: takes 1, default None
  required: ''
lessonlib sheet:
  argument 1: takes +, default None
  --seed: takes 1, default None
  --out: takes 1, default None
  --problems: takes +, default None
  --minutes: takes 1, default None
  --title: takes 1, default None
  --pdf: takes 0, default False
  required: --out argument
lessonlib report:
  argument 1: takes +, default None
  --out: takes 1, default report.html
  --weights: takes +, default None
  --level: takes 1, default 0.99
  --position: takes 1, default 1000000.0
  --start: takes 1, default None
  --end: takes 1, default None
  --column: takes 1, default None, may repeat
  --date-order: takes 1, default None
  --date-order choices: [dmy, mdy, ymd]
  --decimal: takes 1, default None
  --decimal choices: [',', .]
  --sheet: takes 1, default None
  --returns: takes 1, default None
  --returns choices: [decimal, percent]
  --clean: takes 0, default False
  --split: takes 1, default [], may repeat
  --drop: takes 1, default [], may repeat
  --drop-stale: takes 0, default False
  --real: takes 1, default [], may repeat
  required: argument
lessonlib release:
  argument 1: takes 1, default None
  --out: takes 1, default None
  --masters: takes 1, default None
  required: --out argument
lessonlib grade:
  argument 1: takes 1, default None
  --out: takes 1, default None
  --masters: takes 1, default None
  argument 2: takes 1, default None
  --roster: takes 1, default None
  --column: takes 1, default None
  --forget: takes 1, default [], may repeat
  --timeout: takes 1, default 20
  --jobs: takes 1, default None
  --due: takes 1, default None
  --late-penalty: takes 1, default None
  --extension: takes 1, default [], may repeat
  --handed-in: takes 1, default [], may repeat
  required: --out argument argument
lessonlib gradebook:
  argument 1: takes +, default None
  --out: takes 1, default None
  --weights: takes +, default None
  --excuse: takes 1, default [], may repeat
  required: --out argument
lessonlib mark:
  argument 1: takes 1, default None
  --marker: takes 1, default None
  --share: takes 1, default None
  --merge: takes +, default []
  required: argument
course.yml:
  title: default ''
  author: default ''
  logo: default None
  chapters: default ()
  solutions: default True
  repository: default ''
  branch: default 'main'
  binder: default False
  colab: default False
  jupyterhub: default ''
ARMA(ar=1, ma=1):
  .ar: value
  .constant: value
  .errors: value
  .fit: (returns)
  .fix: (returns, params)
  .in_mean: value
  .ma: value
  .mean_regressors: value
  .name: value
  .regressor_lag: value
  .sample: (returns, draws=5000, burn=1000, rng=None, *, chains=4, thin=3, priors=None)
  .simulate: (params, days, rng=None)
  .standardize: value
  .variance_regressors: value
EWMA():
  .ar: value
  .constant: value
  .decay: value
  .errors: value
  .fit: (returns)
  .fix: (returns, params)
  .in_mean: value
  .ma: value
  .mean_regressors: value
  .name: value
  .regressor_lag: value
  .sample: (returns, draws=5000, burn=1000, rng=None, *, chains=4, thin=3, priors=None)
  .simulate: (params, days, rng=None)
  .standardize: value
  .variance_regressors: value
GARCH():
  .ar: value
  .constant: value
  .errors: value
  .fit: (returns)
  .fix: (returns, params)
  .in_mean: value
  .ma: value
  .mean_regressors: value
  .name: value
  .p: value
  .q: value
  .regressor_lag: value
  .sample: (returns, draws=5000, burn=1000, rng=None, *, chains=4, thin=3, priors=None)
  .simulate: (params, days, rng=None)
  .standardize: value
  .variance_regressors: value
GJR(errors='skew-t'):
  .ar: value
  .constant: value
  .errors: value
  .fit: (returns)
  .fix: (returns, params)
  .in_mean: value
  .ma: value
  .mean_regressors: value
  .name: value
  .p: value
  .q: value
  .regressor_lag: value
  .sample: (returns, draws=5000, burn=1000, rng=None, *, chains=4, thin=3, priors=None)
  .simulate: (params, days, rng=None)
  .standardize: value
  .variance_regressors: value
TGARCH():
  .ar: value
  .constant: value
  .errors: value
  .fit: (returns)
  .fix: (returns, params)
  .in_mean: value
  .ma: value
  .mean_regressors: value
  .name: value
  .p: value
  .q: value
  .regressor_lag: value
  .sample: (returns, draws=5000, burn=1000, rng=None, *, chains=4, thin=3, priors=None)
  .simulate: (params, days, rng=None)
  .standardize: value
  .variance_regressors: value
EGARCH():
  .ar: value
  .constant: value
  .errors: value
  .fit: (returns)
  .fix: (returns, params)
  .in_mean: value
  .ma: value
  .mean_regressors: value
  .name: value
  .p: value
  .q: value
  .regressor_lag: value
  .sample: (returns, draws=5000, burn=1000, rng=None, *, chains=4, thin=3, priors=None)
  .simulate: (params, days, rng=None)
  .standardize: value
  .variance_regressors: value
Normal():
  .fit: (returns)
Historical():
  .decay: value
  .fit: (returns)
GEV():
  .block: value
  .fit: (returns)
  .method: value
GPD():
  .fit: (returns)
  .tail: value
  .threshold: value
Filtered(GARCH(), GPD()):
  .fit: (returns)
  .tail: value
  .volatility: value
APARCH():
  .ar: value
  .constant: value
  .errors: value
  .fit: (returns)
  .fix: (returns, params)
  .in_mean: value
  .ma: value
  .mean_regressors: value
  .name: value
  .p: value
  .q: value
  .regressor_lag: value
  .sample: (returns, draws=5000, burn=1000, rng=None, *, chains=4, thin=3, priors=None)
  .simulate: (params, days, rng=None)
  .standardize: value
  .variance_regressors: value
IGARCH():
  .ar: value
  .constant: value
  .errors: value
  .fit: (returns)
  .fix: (returns, params)
  .in_mean: value
  .ma: value
  .mean_regressors: value
  .name: value
  .p: value
  .q: value
  .regressor_lag: value
  .sample: (returns, draws=5000, burn=1000, rng=None, *, chains=4, thin=3, priors=None)
  .simulate: (params, days, rng=None)
  .standardize: value
  .variance_regressors: value
CornishFisher():
  .fit: (returns)
Historical(decay=0.99):
  .decay: value
  .fit: (returns)
GARCH(in_mean='volatility', variance_regressors=returns.abs().rename('size')):
  .ar: value
  .constant: value
  .errors: value
  .fit: (returns)
  .fix: (returns, params)
  .in_mean: value
  .ma: value
  .mean_regressors: value
  .name: value
  .p: value
  .q: value
  .regressor_lag: value
  .sample: (returns, draws=5000, burn=1000, rng=None, *, chains=4, thin=3, priors=None)
  .simulate: (params, days, rng=None)
  .standardize: value
  .variance_regressors: value
  .variance_regressors.columns: [size]
'CustomVariance(rule, {''omega'': 0.05, ''alpha'': 0.1, ''beta'': 0.85})':
  .ar: value
  .bounds: value
  .constant: value
  .errors: value
  .fit: (returns)
  .fix: (returns, params)
  .in_mean: value
  .ma: value
  .mean_regressors: value
  .name: value
  .regressor_lag: value
  .rule: (variance, shock, omega, alpha, beta)
  .sample: (returns, draws=5000, burn=1000, rng=None, *, chains=4, thin=3, priors=None)
  .simulate: (params, days, rng=None)
  .standardize: value
  .start: value
  .variance_regressors: value
ARMA(ar=1, ma=1).fit(returns):
  .aic: value
  .apply: (returns)
  .bic: value
  .converged: value
  .distribution: value
  .expected_shortfall: (level=0.975)
  .forecast: (horizon=10)
  .forecast().columns: [mean, volatility]
  .half_life: value
  .loglik: value
  .long_run_variance: value
  .model: value
  .news_impact: (shocks=None)
  .nobs: value
  .notes: value
  .params: value
  .params.index: [mu, ar1, ma1, omega]
  .persistence: value
  .refit: (returns)
  .residuals: value
  .returns: value
  .simulate: (days, rng=None, *, paths=None)
  .standardized_residuals: value
  .std_errors: (kind='hessian')
  .std_errors().index: [mu, ar1, ma1, omega]
  .summary: (kind='robust')
  .summary().notes: value
  .summary().shown: ()
  .summary().shown().index: [mu, ar1, ma1, omega]
  .summary().shown().columns: [estimate, robust standard error, p-value]
  .summary().table: value
  .summary().table.index: [mu, ar1, ma1, omega]
  .summary().table.columns: [estimate, robust standard error, p-value]
  .summary().title: value
  .to_workbook: (path)
  .value_at_risk: (level=0.99)
  .volatility: value
EWMA().fit(returns):
  .aic: value
  .apply: (returns)
  .bic: value
  .converged: value
  .distribution: value
  .expected_shortfall: (level=0.975)
  .forecast: (horizon=10)
  .forecast().columns: [mean, volatility]
  .half_life: value
  .loglik: value
  .long_run_variance: value
  .model: value
  .news_impact: (shocks=None)
  .nobs: value
  .notes: value
  .params: value
  .persistence: value
  .refit: (returns)
  .residuals: value
  .returns: value
  .simulate: (days, rng=None, *, paths=None)
  .standardized_residuals: value
  .std_errors: (kind='hessian')
  .summary: (kind='robust')
  .summary().notes: value
  .summary().shown: ()
  .summary().shown().columns: [estimate, robust standard error, p-value]
  .summary().table: value
  .summary().table.columns: [estimate, robust standard error, p-value]
  .summary().title: value
  .to_workbook: (path)
  .value_at_risk: (level=0.99)
  .volatility: value
GARCH().fit(returns):
  .aic: value
  .apply: (returns)
  .bic: value
  .converged: value
  .distribution: value
  .expected_shortfall: (level=0.975)
  .forecast: (horizon=10)
  .forecast().columns: [mean, volatility]
  .half_life: value
  .loglik: value
  .long_run_variance: value
  .model: value
  .news_impact: (shocks=None)
  .nobs: value
  .notes: value
  .params: value
  .params.index: [mu, omega, alpha1, beta1]
  .persistence: value
  .refit: (returns)
  .residuals: value
  .returns: value
  .simulate: (days, rng=None, *, paths=None)
  .standardized_residuals: value
  .std_errors: (kind='hessian')
  .std_errors().index: [mu, omega, alpha1, beta1]
  .summary: (kind='robust')
  .summary().notes: value
  .summary().shown: ()
  .summary().shown().index: [mu, omega, alpha1, beta1]
  .summary().shown().columns: [estimate, robust standard error, p-value]
  .summary().table: value
  .summary().table.index: [mu, omega, alpha1, beta1]
  .summary().table.columns: [estimate, robust standard error, p-value]
  .summary().title: value
  .to_workbook: (path)
  .value_at_risk: (level=0.99)
  .volatility: value
GJR(errors='skew-t').fit(returns):
  .aic: value
  .apply: (returns)
  .bic: value
  .converged: value
  .distribution: value
  .expected_shortfall: (level=0.975)
  .forecast: (horizon=10)
  .forecast().columns: [mean, volatility]
  .half_life: value
  .loglik: value
  .long_run_variance: value
  .model: value
  .news_impact: (shocks=None)
  .nobs: value
  .notes: value
  .params: value
  .params.index: [mu, omega, alpha1, gamma1, beta1, nu, skew]
  .persistence: value
  .refit: (returns)
  .residuals: value
  .returns: value
  .simulate: (days, rng=None, *, paths=None)
  .standardized_residuals: value
  .std_errors: (kind='hessian')
  .std_errors().index: [mu, omega, alpha1, gamma1, beta1, nu, skew]
  .summary: (kind='robust')
  .summary().notes: value
  .summary().shown: ()
  .summary().shown().index: [mu, omega, alpha1, gamma1, beta1, nu, skew]
  .summary().shown().columns: [estimate, robust standard error, p-value]
  .summary().table: value
  .summary().table.index: [mu, omega, alpha1, gamma1, beta1, nu, skew]
  .summary().table.columns: [estimate, robust standard error, p-value]
  .summary().title: value
  .to_workbook: (path)
  .value_at_risk: (level=0.99)
  .volatility: value
TGARCH().fit(returns):
  .aic: value
  .apply: (returns)
  .bic: value
  .converged: value
  .distribution: value
  .expected_shortfall: (level=0.975)
  .forecast: (horizon=10)
  .forecast().columns: [mean, volatility]
  .half_life: value
  .loglik: value
  .long_run_variance: value
  .model: value
  .news_impact: (shocks=None)
  .nobs: value
  .notes: value
  .params: value
  .params.index: [mu, omega, alpha1, gamma1, beta1]
  .persistence: value
  .refit: (returns)
  .residuals: value
  .returns: value
  .simulate: (days, rng=None, *, paths=None)
  .standardized_residuals: value
  .std_errors: (kind='hessian')
  .std_errors().index: [mu, omega, alpha1, gamma1, beta1]
  .summary: (kind='robust')
  .summary().notes: value
  .summary().shown: ()
  .summary().shown().index: [mu, omega, alpha1, gamma1, beta1]
  .summary().shown().columns: [estimate, robust standard error, p-value]
  .summary().table: value
  .summary().table.index: [mu, omega, alpha1, gamma1, beta1]
  .summary().table.columns: [estimate, robust standard error, p-value]
  .summary().title: value
  .to_workbook: (path)
  .value_at_risk: (level=0.99)
  .volatility: value
EGARCH().fit(returns):
  .aic: value
  .apply: (returns)
  .bic: value
  .converged: value
  .distribution: value
  .expected_shortfall: (level=0.975)
  .forecast: (horizon=10)
  .forecast().columns: [mean, volatility]
  .half_life: value
  .loglik: value
  .long_run_variance: value
  .model: value
  .news_impact: (shocks=None)
  .nobs: value
  .notes: value
  .params: value
  .params.index: [mu, omega, alpha1, gamma1, beta1]
  .persistence: value
  .refit: (returns)
  .residuals: value
  .returns: value
  .simulate: (days, rng=None, *, paths=None)
  .standardized_residuals: value
  .std_errors: (kind='hessian')
  .std_errors().index: [mu, omega, alpha1, gamma1, beta1]
  .summary: (kind='robust')
  .summary().notes: value
  .summary().shown: ()
  .summary().shown().index: [mu, omega, alpha1, gamma1, beta1]
  .summary().shown().columns: [estimate, robust standard error, p-value]
  .summary().table: value
  .summary().table.index: [mu, omega, alpha1, gamma1, beta1]
  .summary().table.columns: [estimate, robust standard error, p-value]
  .summary().title: value
  .to_workbook: (path)
  .value_at_risk: (level=0.99)
  .volatility: value
Normal().fit(returns):
  .expected_shortfall: (level=0.975)
  .mu: value
  .params: value
  .params.index: [mu, sigma]
  .sigma: value
  .simulate: (days, rng=None, *, paths=None)
  .value_at_risk: (level=0.99)
Historical().fit(returns):
  .expected_shortfall: (level=0.975)
  .simulate: (days, rng=None, *, paths=None)
  .value_at_risk: (level=0.99)
GEV().fit(returns):
  .aic: value
  .bic: value
  .block_length: value
  .cdf: (loss)
  .converged: value
  .expected_shortfall: (level=0.975)
  .goodness_of_fit: (draws=499, rng=0)
  .goodness_of_fit().df: value
  .goodness_of_fit().name: value
  .goodness_of_fit().null: value
  .goodness_of_fit().pvalue: value
  .goodness_of_fit().statistic: value
  .location: value
  .loglik: value
  .maxima: value
  .method: value
  .notes: value
  .params: value
  .params.index: [shape, location, scale]
  .return_level: (period)
  .return_level_interval: (period, confidence=0.95)
  .return_period: (loss)
  .return_period_interval: (loss, confidence=0.95)
  .scale: value
  .shape: value
  .simulate: (days, rng=None, *, paths=None)
  .std_errors: (kind='hessian')
  .std_errors().index: [shape, location, scale]
  .summary: ()
  .summary().notes: value
  .summary().shown: ()
  .summary().shown().index: [shape, location, scale]
  .summary().shown().columns: [estimate, standard error]
  .summary().table: value
  .summary().table.index: [shape, location, scale]
  .summary().table.columns: [estimate, standard error]
  .summary().title: value
  .value_at_risk: (level=0.99)
GPD().fit(returns):
  .aic: value
  .bic: value
  .cdf: (loss)
  .converged: value
  .expected_shortfall: (level=0.975)
  .goodness_of_fit: (draws=499, rng=0)
  .goodness_of_fit().df: value
  .goodness_of_fit().name: value
  .goodness_of_fit().null: value
  .goodness_of_fit().pvalue: value
  .goodness_of_fit().statistic: value
  .location: value
  .loglik: value
  .notes: value
  .params: value
  .params.index: [shape, scale]
  .peaks: value
  .return_level: (period)
  .return_level_interval: (period, confidence=0.95)
  .return_period: (loss)
  .return_period_interval: (loss, confidence=0.95)
  .scale: value
  .shape: value
  .simulate: (days, rng=None, *, paths=None)
  .std_errors: (kind='hessian')
  .std_errors().index: [shape, scale]
  .summary: ()
  .summary().notes: value
  .summary().shown: ()
  .summary().shown().index: [shape, scale]
  .summary().shown().columns: [estimate, standard error]
  .summary().table: value
  .summary().table.index: [shape, scale]
  .summary().table.columns: [estimate, standard error]
  .summary().title: value
  .threshold: value
  .value_at_risk: (level=0.99)
Filtered(GARCH(), GPD()).fit(returns):
  .apply: (returns)
  .converged: value
  .expected_shortfall: (level=0.975)
  .model: value
  .notes: value
  .params: value
  .params.index: [mu, omega, alpha1, beta1, shape, scale]
  .refit: (returns)
  .simulate: (days, rng=None, *, paths=None)
  .summary: ()
  .summary().notes: value
  .summary().shown: ()
  .summary().shown().index: [mu, omega, alpha1, beta1, shape, scale]
  .summary().shown().columns: [estimate]
  .summary().table: value
  .summary().table.index: [mu, omega, alpha1, beta1, shape, scale]
  .summary().table.columns: [estimate]
  .summary().title: value
  .tail_fit: value
  .value_at_risk: (level=0.99)
  .volatility_fit: value
APARCH().fit(returns):
  .aic: value
  .apply: (returns)
  .bic: value
  .converged: value
  .distribution: value
  .expected_shortfall: (level=0.975)
  .forecast: (horizon=10)
  .forecast().columns: [mean, volatility]
  .half_life: value
  .loglik: value
  .long_run_variance: value
  .model: value
  .news_impact: (shocks=None)
  .nobs: value
  .notes: value
  .params: value
  .params.index: [mu, omega, alpha1, gamma1, beta1, delta]
  .persistence: value
  .refit: (returns)
  .residuals: value
  .returns: value
  .simulate: (days, rng=None, *, paths=None)
  .standardized_residuals: value
  .std_errors: (kind='hessian')
  .std_errors().index: [mu, omega, alpha1, gamma1, beta1, delta]
  .summary: (kind='robust')
  .summary().notes: value
  .summary().shown: ()
  .summary().shown().index: [mu, omega, alpha1, gamma1, beta1, delta]
  .summary().shown().columns: [estimate, robust standard error, p-value]
  .summary().table: value
  .summary().table.index: [mu, omega, alpha1, gamma1, beta1, delta]
  .summary().table.columns: [estimate, robust standard error, p-value]
  .summary().title: value
  .to_workbook: (path)
  .value_at_risk: (level=0.99)
  .volatility: value
IGARCH().fit(returns):
  .aic: value
  .apply: (returns)
  .bic: value
  .converged: value
  .distribution: value
  .expected_shortfall: (level=0.975)
  .forecast: (horizon=10)
  .forecast().columns: [mean, volatility]
  .half_life: value
  .loglik: value
  .long_run_variance: value
  .model: value
  .news_impact: (shocks=None)
  .nobs: value
  .notes: value
  .params: value
  .params.index: [mu, omega, alpha1, beta1]
  .persistence: value
  .refit: (returns)
  .residuals: value
  .returns: value
  .simulate: (days, rng=None, *, paths=None)
  .standardized_residuals: value
  .std_errors: (kind='hessian')
  .std_errors().index: [mu, omega, alpha1, beta1]
  .summary: (kind='robust')
  .summary().notes: value
  .summary().shown: ()
  .summary().shown().index: [mu, omega, alpha1, beta1]
  .summary().shown().columns: [estimate, robust standard error, p-value]
  .summary().table: value
  .summary().table.index: [mu, omega, alpha1, beta1]
  .summary().table.columns: [estimate, robust standard error, p-value]
  .summary().title: value
  .to_workbook: (path)
  .value_at_risk: (level=0.99)
  .volatility: value
CornishFisher().fit(returns):
  .excess_kurtosis: value
  .expected_shortfall: (level=0.975)
  .monotone: value
  .mu: value
  .notes: value
  .params: value
  .params.index: [mu, sigma, skewness, excess_kurtosis]
  .sigma: value
  .simulate: (days, rng=None, *, paths=None)
  .skewness: value
  .value_at_risk: (level=0.99)
Historical(decay=0.99).fit(returns):
  .apply: (returns)
  .expected_shortfall: (level=0.975)
  .model: value
  .simulate: (days, rng=None, *, paths=None)
  .value_at_risk: (level=0.99)
GARCH(in_mean='volatility', variance_regressors=returns.abs().rename('size')).fit(returns):
  .aic: value
  .apply: (returns)
  .bic: value
  .converged: value
  .distribution: value
  .expected_shortfall: (level=0.975)
  .forecast: (horizon=10)
  .forecast().columns: [mean, volatility]
  .half_life: value
  .loglik: value
  .long_run_variance: value
  .model: value
  .news_impact: (shocks=None)
  .nobs: value
  .notes: value
  .params: value
  .params.index: [mu, risk_premium, omega, alpha1, beta1, 'variance:size']
  .persistence: value
  .refit: (returns)
  .residuals: value
  .returns: value
  .simulate: (days, rng=None, *, paths=None)
  .standardized_residuals: value
  .std_errors: (kind='hessian')
  .std_errors().index: [mu, risk_premium, omega, alpha1, beta1, 'variance:size']
  .summary: (kind='robust')
  .summary().notes: value
  .summary().shown: ()
  .summary().shown().index: [mu, risk_premium, omega, alpha1, beta1, 'variance:size']
  .summary().shown().columns: [estimate, robust standard error, p-value]
  .summary().table: value
  .summary().table.index: [mu, risk_premium, omega, alpha1, beta1, 'variance:size']
  .summary().table.columns: [estimate, robust standard error, p-value]
  .summary().title: value
  .to_workbook: (path)
  .value_at_risk: (level=0.99)
  .volatility: value
'CustomVariance(rule, {''omega'': 0.05, ''alpha'': 0.1, ''beta'': 0.85}).fit(returns)':
  .aic: value
  .apply: (returns)
  .bic: value
  .converged: value
  .distribution: value
  .expected_shortfall: (level=0.975)
  .forecast: (horizon=10)
  .forecast().columns: [mean, volatility]
  .half_life: value
  .loglik: value
  .long_run_variance: value
  .model: value
  .news_impact: (shocks=None)
  .nobs: value
  .notes: value
  .params: value
  .params.index: [mu, omega, alpha, beta]
  .persistence: value
  .refit: (returns)
  .residuals: value
  .returns: value
  .simulate: (days, rng=None, *, paths=None)
  .standardized_residuals: value
  .std_errors: (kind='hessian')
  .std_errors().index: [mu, omega, alpha, beta]
  .summary: (kind='robust')
  .summary().notes: value
  .summary().shown: ()
  .summary().shown().index: [mu, omega, alpha, beta]
  .summary().shown().columns: [estimate, robust standard error, p-value]
  .summary().table: value
  .summary().table.index: [mu, omega, alpha, beta]
  .summary().table.columns: [estimate, robust standard error, p-value]
  .summary().title: value
  .to_workbook: (path)
  .value_at_risk: (level=0.99)
  .volatility: value
GARCH().sample(returns, draws=100):
  .acceptance_rate: value
  .converged: value
  .draws: value
  .draws.columns: [mu, omega, alpha1, beta1]
  .effective_sample_size: value
  .effective_sample_size.index: [mu, omega, alpha1, beta1]
  .fit: value
  .hpd: (mass=0.95)
  .hpd().index: [mu, omega, alpha1, beta1]
  .hpd().columns: [lower, upper]
  .r_hat: value
  .r_hat.index: [mu, omega, alpha1, beta1]
  .summary: ()
  .summary().notes: value
  .summary().shown: ()
  .summary().shown().index: [mu, omega, alpha1, beta1]
  .summary().shown().columns: [ML estimate, mean, standard deviation, 95% HPD lower, 95% HPD upper, effective draws, R-hat]
  .summary().table: value
  .summary().table.index: [mu, omega, alpha1, beta1]
  .summary().table.columns: [ML estimate, mean, standard deviation, 95% HPD lower, 95% HPD upper, effective draws, R-hat]
  .summary().title: value
  .var_draws: (level=0.99)
  .var_interval: (level=0.99, mass=0.95)
distribution('normal'):
  .bounds: value
  .cdf: (z)
  .expected_shortfall: (level=0.975)
  .least_nu: value
  .logpdf: (z)
  .name: value
  .pdf: (z)
  .ppf: (p)
  .rvs: (size, rng=None)
  .shape_names: value
  .starts: value
  .symmetric: value
  .value_at_risk: (level=0.99)
distribution('t', nu=5):
  .bounds: value
  .cdf: (z)
  .expected_shortfall: (level=0.975)
  .least_nu: value
  .logpdf: (z)
  .name: value
  .nu: value
  .pdf: (z)
  .ppf: (p)
  .rvs: (size, rng=None)
  .shape_names: value
  .starts: value
  .symmetric: value
  .value_at_risk: (level=0.99)
distribution('skew-t', nu=5, skew=0.2):
  .bounds: value
  .cdf: (z)
  .expected_shortfall: (level=0.975)
  .least_nu: value
  .logpdf: (z)
  .pdf: (z)
  .ppf: (p)
  .raw: value
  .rvs: (size, rng=None)
  .shape_names: value
  .starts: value
  .symmetric: value
  .value_at_risk: (level=0.99)
distribution('skew-normal', skew=1):
  .bounds: value
  .cdf: (z)
  .expected_shortfall: (level=0.975)
  .least_nu: value
  .logpdf: (z)
  .pdf: (z)
  .ppf: (p)
  .raw: value
  .rvs: (size, rng=None)
  .shape_names: value
  .starts: value
  .symmetric: value
  .value_at_risk: (level=0.99)
distribution('skew-normal', skew=1, standardize=False):
  .bounds: value
  .cdf: (z)
  .expected_shortfall: (level=0.975)
  .least_nu: value
  .logpdf: (z)
  .name: value
  .pdf: (z)
  .ppf: (p)
  .rvs: (size, rng=None)
  .shape_names: value
  .skew: value
  .starts: value
  .symmetric: value
  .value_at_risk: (level=0.99)
distribution('alpha-skew-normal', skew=1):
  .bounds: value
  .cdf: (z)
  .expected_shortfall: (level=0.975)
  .least_nu: value
  .logpdf: (z)
  .pdf: (z)
  .ppf: (p)
  .raw: value
  .rvs: (size, rng=None)
  .shape_names: value
  .starts: value
  .symmetric: value
  .value_at_risk: (level=0.99)
distribution('alpha-skew-normal', skew=1, standardize=False):
  .bounds: value
  .cdf: (z)
  .expected_shortfall: (level=0.975)
  .least_nu: value
  .logpdf: (z)
  .name: value
  .pdf: (z)
  .ppf: (p)
  .rvs: (size, rng=None)
  .shape_names: value
  .skew: value
  .starts: value
  .symmetric: value
  .value_at_risk: (level=0.99)
copula('independence'):
  .cdf: (u, v)
  .family: value
  .h: (v, given)
  .h_inverse: (w, given)
  .logpdf: (u, v)
  .name: value
  .params: value
  .pdf: (u, v)
  .simulate: (draws, rng=None)
  .swapped: ()
  .tail_dependence: value
  .tau: value
copula('t', rho=0.5, nu=5):
  .cdf: (u, v)
  .family: value
  .h: (v, given)
  .h_inverse: (w, given)
  .logpdf: (u, v)
  .name: value
  .nu: value
  .params: value
  .pdf: (u, v)
  .rho: value
  .simulate: (draws, rng=None)
  .swapped: ()
  .tail_dependence: value
  .tau: value
copula('gaussian', tau=0.3):
  .cdf: (u, v)
  .family: value
  .h: (v, given)
  .h_inverse: (w, given)
  .logpdf: (u, v)
  .name: value
  .params: value
  .pdf: (u, v)
  .rho: value
  .simulate: (draws, rng=None)
  .swapped: ()
  .tail_dependence: value
  .tau: value
copula('clayton', tau=0.3):
  .cdf: (u, v)
  .family: value
  .h: (v, given)
  .h_inverse: (w, given)
  .limits: value
  .logpdf: (u, v)
  .name: value
  .params: value
  .pdf: (u, v)
  .simulate: (draws, rng=None)
  .swapped: ()
  .tail_dependence: value
  .tau: value
  .theta: value
copula('gumbel', tau=0.3):
  .cdf: (u, v)
  .family: value
  .h: (v, given)
  .h_inverse: (w, given)
  .limits: value
  .logpdf: (u, v)
  .name: value
  .params: value
  .pdf: (u, v)
  .simulate: (draws, rng=None)
  .swapped: ()
  .tail_dependence: value
  .tau: value
  .theta: value
copula('frank', tau=0.3):
  .cdf: (u, v)
  .family: value
  .h: (v, given)
  .h_inverse: (w, given)
  .limits: value
  .logpdf: (u, v)
  .name: value
  .params: value
  .pdf: (u, v)
  .simulate: (draws, rng=None)
  .swapped: ()
  .tail_dependence: value
  .tau: value
  .theta: value
copula('survival-clayton', tau=0.3):
  .base: value
  .cdf: (u, v)
  .h: (v, given)
  .h_inverse: (w, given)
  .logpdf: (u, v)
  .name: value
  .params: value
  .pdf: (u, v)
  .rotation: value
  .simulate: (draws, rng=None)
  .swapped: ()
  .tail_dependence: value
  .tau: value
copula('survival-gumbel', tau=0.3):
  .base: value
  .cdf: (u, v)
  .h: (v, given)
  .h_inverse: (w, given)
  .logpdf: (u, v)
  .name: value
  .params: value
  .pdf: (u, v)
  .rotation: value
  .simulate: (draws, rng=None)
  .swapped: ()
  .tail_dependence: value
  .tau: value
fit_copula(u, v):
  .aic: value
  .converged: value
  .copula: value
  .loglik: value
  .notes: value
  .row: ()
compare_copulas(u, v):
  .index: [t, survival-gumbel, gaussian, clayton, gumbel, frank, survival-clayton, independence]
  .columns: [parameter, nu, tau, lower tail, upper tail, loglik, AIC]
kendall_test(u, v):
  .df: value
  .name: value
  .null: value
  .pvalue: value
  .statistic: value
  .tau: value
  .z: value
Vine():
  .family: value
  .fit: (u)
  .order: value
  .structure: value
Vine('c').fit(uniforms(shares)):
  .aic: value
  .columns: value
  .converged: value
  .copulas: value
  .loglik: value
  .model: value
  .nobs: value
  .notes: value
  .order: value
  .pairs: value
  .pairs.index: ['XOM, JPM', 'XOM, KO', 'JPM, KO | XOM']
  .pairs.columns: [tree, family, parameter, nu, tau, lower tail, upper tail, loglik, AIC]
  .simulate: (draws, rng=None)
  .summary: ()
  .summary().notes: value
  .summary().shown: ()
  .summary().shown().index: ['XOM, JPM', 'XOM, KO', 'JPM, KO | XOM']
  .summary().shown().columns: [tree, family, parameter, nu, tau, lower tail, upper tail]
  .summary().table: value
  .summary().table.index: ['XOM, JPM', 'XOM, KO', 'JPM, KO | XOM']
  .summary().table.columns: [tree, family, parameter, nu, tau, lower tail, upper tail]
  .summary().title: value
Portfolio([0.5, 0.3, 0.2], draws=5000):
  .copula: value
  .draws: value
  .fit: (returns)
  .margins: value
  .realised: (returns)
  .seed: value
  .weights: value
Portfolio([0.5, 0.3, 0.2], draws=5000).fit(shares):
  .apply: (returns)
  .converged: value
  .es_contributions: (level=0.975)
  .es_contributions().index: [XOM, JPM, KO]
  .expected_shortfall: (level=0.975)
  .margins: value
  .model: value
  .notes: value
  .refit: (returns)
  .risk: (level=0.99)
  .risk().es: value
  .risk().es_error: value
  .risk().var: value
  .risk().var_error: value
  .scenarios: value
  .scenarios.columns: [XOM, JPM, KO]
  .simulate: (days, rng=None, *, paths=None)
  .summary: (level=0.975)
  .summary().notes: value
  .summary().shown: ()
  .summary().shown().index: [XOM, JPM, KO]
  .summary().shown().columns: [weight, contribution to ES]
  .summary().table: value
  .summary().table.index: [XOM, JPM, KO]
  .summary().table.columns: [weight, contribution to ES]
  .summary().title: value
  .value_at_risk: (level=0.99)
  .vine: value
  .vine.aic: value
  .vine.columns: value
  .vine.converged: value
  .vine.copulas: value
  .vine.loglik: value
  .vine.model: value
  .vine.nobs: value
  .vine.notes: value
  .vine.order: value
  .vine.pairs: value
  .vine.pairs.index: ['JPM, XOM', 'XOM, KO', 'JPM, KO | XOM']
  .vine.pairs.columns: [tree, family, parameter, nu, tau, lower tail, upper tail, loglik, AIC]
  .vine.simulate: (draws, rng=None)
  .vine.summary: ()
  .vine.summary().notes: value
  .vine.summary().shown: ()
  .vine.summary().shown().index: ['JPM, XOM', 'XOM, KO', 'JPM, KO | XOM']
  .vine.summary().shown().columns: [tree, family, parameter, nu, tau, lower tail, upper tail]
  .vine.summary().table: value
  .vine.summary().table.index: ['JPM, XOM', 'XOM, KO', 'JPM, KO | XOM']
  .vine.summary().table.columns: [tree, family, parameter, nu, tau, lower tail, upper tail]
  .vine.summary().title: value
  .weights: value
  .weights.index: [XOM, JPM, KO]
  .with_weights: (weights)
rolling_risk(returns, Normal(), window=250):
  .columns: [return, var, es, fit_failed]
'scoreboard(returns, {''normal'': Normal(), ''past'': Historical()}, window=250)':
  .index: [past, normal]
  .columns: [exceptions, expected, POF p-value, verdict, mean VaR, quantile loss, DM p-value, joint loss, joint DM p-value, joint rank]
backtest(returns[250:], risk['var'], es=risk['es']):
  .acerbi_szekely: value
  .acerbi_szekely.defined: value
  .acerbi_szekely.df: value
  .acerbi_szekely.finite_sample_pvalue: value
  .acerbi_szekely.name: value
  .acerbi_szekely.note: value
  .acerbi_szekely.null: value
  .acerbi_szekely.pvalue: value
  .acerbi_szekely.statistic: value
  .binomial: value
  .binomial.defined: value
  .binomial.df: value
  .binomial.finite_sample_pvalue: value
  .binomial.name: value
  .binomial.note: value
  .binomial.null: value
  .binomial.pvalue: value
  .binomial.statistic: value
  .clustering_pvalue: value
  .conditional_coverage: value
  .conditional_coverage.defined: value
  .conditional_coverage.df: value
  .conditional_coverage.finite_sample_pvalue: value
  .conditional_coverage.name: value
  .conditional_coverage.note: value
  .conditional_coverage.null: value
  .conditional_coverage.pvalue: value
  .conditional_coverage.statistic: value
  .days: value
  .duration: value
  .duration.defined: value
  .duration.df: value
  .duration.finite_sample_pvalue: value
  .duration.name: value
  .duration.note: value
  .duration.null: value
  .duration.pvalue: value
  .duration.shape: value
  .duration.statistic: value
  .dynamic_quantile: value
  .dynamic_quantile.defined: value
  .dynamic_quantile.df: value
  .dynamic_quantile.finite_sample_pvalue: value
  .dynamic_quantile.name: value
  .dynamic_quantile.note: value
  .dynamic_quantile.null: value
  .dynamic_quantile.pvalue: value
  .dynamic_quantile.statistic: value
  .exceptions: value
  .expected: value
  .hits: value
  .horizon: value
  .independence: value
  .independence.defined: value
  .independence.df: value
  .independence.finite_sample_pvalue: value
  .independence.name: value
  .independence.note: value
  .independence.null: value
  .independence.pvalue: value
  .independence.statistic: value
  .joint_loss: value
  .level: value
  .mcneil_frey: value
  .mcneil_frey.defined: value
  .mcneil_frey.df: value
  .mcneil_frey.finite_sample_pvalue: value
  .mcneil_frey.name: value
  .mcneil_frey.note: value
  .mcneil_frey.null: value
  .mcneil_frey.pvalue: value
  .mcneil_frey.statistic: value
  .mixed_kupiec: value
  .mixed_kupiec.defined: value
  .mixed_kupiec.df: value
  .mixed_kupiec.finite_sample_pvalue: value
  .mixed_kupiec.name: value
  .mixed_kupiec.note: value
  .mixed_kupiec.null: value
  .mixed_kupiec.pvalue: value
  .mixed_kupiec.statistic: value
  .pof: value
  .pof.defined: value
  .pof.df: value
  .pof.finite_sample_pvalue: value
  .pof.name: value
  .pof.note: value
  .pof.null: value
  .pof.pvalue: value
  .pof.statistic: value
  .quantile_loss: value
  .summary: ()
  .summary().notes: value
  .summary().shown: ()
  .summary().shown().index: [Binomial, Kupiec POF, Kupiec TUFF, Time between failures, Mixed Kupiec, Independence, Conditional coverage, Dynamic quantile, Duration, McNeil and Frey, Acerbi and Szekely's Z2]
  .summary().shown().columns: [statistic, textbook p-value, finite-sample p-value, at 5%]
  .summary().table: value
  .summary().table.index: [Binomial, Kupiec POF, Kupiec TUFF, Time between failures, Mixed Kupiec, Independence, Conditional coverage, Dynamic quantile, Duration, McNeil and Frey, Acerbi and Szekely's Z2]
  .summary().table.columns: [statistic, textbook p-value, finite-sample p-value, at 5%]
  .summary().title: value
  .time_between: value
  .time_between.defined: value
  .time_between.df: value
  .time_between.finite_sample_pvalue: value
  .time_between.name: value
  .time_between.note: value
  .time_between.null: value
  .time_between.pvalue: value
  .time_between.statistic: value
  .traffic_light: value
  .traffic_light.increase: value
  .traffic_light.probability: value
  .traffic_light.zone: value
  .tuff: value
  .tuff.defined: value
  .tuff.df: value
  .tuff.finite_sample_pvalue: value
  .tuff.name: value
  .tuff.note: value
  .tuff.null: value
  .tuff.pvalue: value
  .tuff.statistic: value
  .verdict: value
  .waits: value
rejection_rates(samples=100):
  .index: [Binomial, Kupiec POF, Kupiec TUFF, Time between failures, Mixed Kupiec, Independence, Conditional coverage, Dynamic quantile, Duration, 'Traffic light, not green', 'Verdict, clustered']
  .columns: [textbook, finite-sample]
diebold_mariano(u, v):
  .df: value
  .name: value
  .null: value
  .pvalue: value
  .statistic: value
'compare({''GARCH'': GARCH().fit(returns)})':
  .index: [GARCH]
  .columns: [parameters, log-likelihood, AIC, BIC, AIC above best, BIC above best]
likelihood_ratio(GARCH().fit(returns), GJR().fit(returns)):
  .df: value
  .name: value
  .null: value
  .pvalue: value
  .statistic: value
sign_bias(GARCH().fit(returns)):
  .df: value
  .joint: value
  .joint.df: value
  .joint.name: value
  .joint.null: value
  .joint.pvalue: value
  .joint.statistic: value
  .name: value
  .negative_size: value
  .negative_size.df: value
  .negative_size.name: value
  .negative_size.null: value
  .negative_size.pvalue: value
  .negative_size.statistic: value
  .null: value
  .positive_size: value
  .positive_size.df: value
  .positive_size.name: value
  .positive_size.null: value
  .positive_size.pvalue: value
  .positive_size.statistic: value
  .pvalue: value
  .sign: value
  .sign.df: value
  .sign.name: value
  .sign.null: value
  .sign.pvalue: value
  .sign.statistic: value
  .statistic: value
  .summary: ()
  .summary().notes: value
  .summary().shown: ()
  .summary().shown().index: [Sign bias, Negative size bias, Positive size bias, Joint sign bias]
  .summary().shown().columns: [statistic, p-value, null hypothesis]
  .summary().table: value
  .summary().table.index: [Sign bias, Negative size bias, Positive size bias, Joint sign bias]
  .summary().table.columns: [statistic, p-value, null hypothesis]
  .summary().title: value
bootstrap_risk(returns, Normal(), draws=100):
  .index: [var, es]
  .columns: [estimate, lower, upper]
compare_es(returns):
  .mae: value
  .violated_inside: value
  .violated_next: value
  .windows: value
  .windows.columns: [var, es, empirical_es, violations, next_violated]
  .windows_without_violation: value
monte_carlo_risk(Normal().fit(returns), draws=5000):
  .es: value
  .es_error: value
  .var: value
  .var_error: value
adf(returns):
  .df: value
  .name: value
  .null: value
  .pvalue: value
  .statistic: value
arch_lm(returns):
  .df: value
  .name: value
  .null: value
  .pvalue: value
  .statistic: value
jarque_bera(returns):
  .df: value
  .name: value
  .null: value
  .pvalue: value
  .statistic: value
ks_test(returns):
  .df: value
  .name: value
  .null: value
  .pvalue: value
  .statistic: value
ljung_box(returns):
  .df: value
  .name: value
  .null: value
  .pvalue: value
  .statistic: value
describe(returns):
  .index: [observations, mean, standard deviation, minimum, median, maximum, skewness, raw kurtosis, excess kurtosis]
box_cox(prices):
  .interval: value
  .power: value
  .values: value
check_prices(prices):
  .columns: [asset, finding, date, days, detail, repair]
datasets():
  .index: [sp500, stocks, wti, usdidr, usdjpy, usdchf, eurusd, gbpusd, dem2gbp]
  .columns: [holds, first, last, days, source]
load('sp500'): {}
load('stocks'):
  .columns: [AAPL, AMD, BAC, BBY, CVX, GE, HD, JNJ, JPM, KO, LLY, MRK, MSFT, PEP, PFE, PG, RRC, UNH, WMT, XOM]
load('wti'): {}
load('usdidr'): {}
load('usdjpy'): {}
load('usdchf'): {}
load('eurusd'): {}
load('gbpusd'): {}
load('dem2gbp'): {}
'contest({''normal'': Normal()})':
  .index: [normal]
  .columns: [exceptions, expected, POF p-value, mean VaR, quantile loss]
'mark(lambda marks: None)':
  .answers: value
  .context: value
  .function: (name, points, right, cases, mistakes=None, *, part='', **options)
  .no_look_ahead: (name, points, returns, *others)
  .parts: value
  .tell_marker: (text)
  .total: value
  .value: (name, points, right, mistakes=None, *, also=(), **options)
Personal('00123', '1_returns'):
  .pick: (name, options)
Record('tarch_gev', 'BSDE'):
  .printed: (table)
  .show: (table, mine=None)
  .tally: ()
  .tally().index: [statistics, ARMA, ARCH, GARCH, sign bias, TARCH, GEV, VaR]
  .tally().columns: [figures, agree]
Covariance([0.5, 0.3, 0.2]):
  .decay: value
  .fit: (returns)
  .margins: value
  .method: value
  .realised: (returns)
  .weights: value
Covariance([0.5, 0.3, 0.2], 'sample').fit(shares):
  .apply: (returns)
  .contributions: (level=0.99)
  .contributions().index: [XOM, JPM, KO]
  .contributions().columns: [marginal, component]
  .converged: value
  .correlation: value
  .correlation.index: [XOM, JPM, KO]
  .correlation.columns: [XOM, JPM, KO]
  .correlation_between: (first, second)
  .covariance: value
  .covariance.index: [XOM, JPM, KO]
  .covariance.columns: [XOM, JPM, KO]
  .es_contributions: (level=0.975)
  .es_contributions().index: [XOM, JPM, KO]
  .expected_shortfall: (level=0.975)
  .loglik: value
  .margins: value
  .mean: value
  .mean.index: [XOM, JPM, KO]
  .model: value
  .notes: value
  .params: value
  .refit: (returns)
  .simulate: (days, rng=None, *, paths=None)
  .summary: (level=0.99)
  .summary().notes: value
  .summary().shown: ()
  .summary().shown().index: [XOM, JPM, KO]
  .summary().shown().columns: [weight, marginal VaR, component VaR]
  .summary().table: value
  .summary().table.index: [XOM, JPM, KO]
  .summary().table.columns: [weight, marginal VaR, component VaR]
  .summary().title: value
  .value_at_risk: (level=0.99)
  .volatility: value
  .weights: value
  .weights.index: [XOM, JPM, KO]
  .with_weights: (weights)
Covariance([0.5, 0.3, 0.2], 'dcc').fit(shares):
  .apply: (returns)
  .contributions: (level=0.99)
  .contributions().index: [XOM, JPM, KO]
  .contributions().columns: [marginal, component]
  .converged: value
  .correlation: value
  .correlation.index: [XOM, JPM, KO]
  .correlation.columns: [XOM, JPM, KO]
  .correlation_between: (first, second)
  .covariance: value
  .covariance.index: [XOM, JPM, KO]
  .covariance.columns: [XOM, JPM, KO]
  .es_contributions: (level=0.975)
  .es_contributions().index: [XOM, JPM, KO]
  .expected_shortfall: (level=0.975)
  .loglik: value
  .margins: value
  .mean: value
  .mean.index: [XOM, JPM, KO]
  .model: value
  .notes: value
  .params: value
  .params.index: [a, b]
  .refit: (returns)
  .simulate: (days, rng=None, *, paths=None)
  .summary: (level=0.99)
  .summary().notes: value
  .summary().shown: ()
  .summary().shown().index: [XOM, JPM, KO]
  .summary().shown().columns: [weight, marginal VaR, component VaR]
  .summary().table: value
  .summary().table.index: [XOM, JPM, KO]
  .summary().table.columns: [weight, marginal VaR, component VaR]
  .summary().title: value
  .value_at_risk: (level=0.99)
  .volatility: value
  .weights: value
  .weights.index: [XOM, JPM, KO]
  .with_weights: (weights)
Portfolio([0.5, 0.3, 0.2], Filtered(GARCH(), GPD()), draws=5000).fit(shares).margins['KO']:
  .apply: (returns)
  .converged: value
  .expected_shortfall: (level=0.975)
  .model: value
  .notes: value
  .params: value
  .params.index: [mu, omega, alpha1, beta1, loss_threshold, loss_shape, loss_scale, gain_threshold, gain_shape, gain_scale]
  .refit: (returns)
  .simulate: (days, rng=None, *, paths=None)
  .summary: ()
  .summary().notes: value
  .summary().shown: ()
  .summary().shown().index: [mu, omega, alpha1, beta1, loss_threshold, loss_shape, loss_scale, gain_threshold, gain_shape, gain_scale]
  .summary().shown().columns: [estimate]
  .summary().table: value
  .summary().table.index: [mu, omega, alpha1, beta1, loss_threshold, loss_shape, loss_scale, gain_threshold, gain_shape, gain_scale]
  .summary().table.columns: [estimate]
  .summary().title: value
  .tail_fit: value
  .value_at_risk: (level=0.99)
  .volatility_fit: value
Scenarios(returns):
  .expected_shortfall: (level=0.975)
  .value_at_risk: (level=0.99)
hill(returns, 50):
  .k: value
  .shape: value
  .std_error: value
  .tail_index: value
  .threshold: value
least_risk(shares):
  .index: [XOM, JPM, KO]
clean_prices(prices): {}
mincer_zarnowitz(returns, GARCH().fit(returns).volatility):
  .df: value
  .intercept: value
  .intercept_error: value
  .name: value
  .null: value
  .pvalue: value
  .r_squared: value
  .slope: value
  .slope_error: value
  .statistic: value
  .weighted: value
rolling_risk(returns, Normal(), window=250, horizon=10, volatility=True):
  .columns: [return, var, es, fit_failed, volatility]
'scoreboard(returns, {''normal'': Normal()}, window=250, horizon=5)':
  .index: [normal]
  .columns: [exceptions, expected, POF p-value, verdict, mean VaR, quantile loss, DM p-value, joint loss, joint DM p-value, joint rank]

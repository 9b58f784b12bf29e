// REDIS_URL=redis://localhost:6379 pm2 start examples/pm2/ecosystem.config.cjs
module.exports = {
  apps: [
    {
      script: `${__dirname}/service.js`,
      exec_mode: 'cluster',
      instances: 2,
      wait_ready: true,
      // Time for `close`, which may take a lease and two bus timeouts.
      kill_timeout: 10_000,
    },
  ],
};

"""Stan, R and executors. Nothing else imports those libraries."""

"""What keeps an installation running: its data folder, database, queue, mail, logs and backups."""

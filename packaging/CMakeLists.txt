install(TARGETS leasehold leasehold-cloud)

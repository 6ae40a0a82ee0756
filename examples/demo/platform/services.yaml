# The service catalogue. checkout and payments call each other.
- name: storefront
  team: web
  image: pkg:oci/storefront@4.2
  calls: [checkout, search]

- name: checkout
  team: orders
  image: pkg:oci/checkout@2.9
  calls: [payments]

- name: payments
  team: money
  image: pkg:oci/payments@7.0
  calls: [checkout]

- name: search
  team: discovery
  image: pkg:oci/search@1.4
  calls: []

- name: status-page
  team: reliability
  image: pkg:oci/status-page@1.0
  calls: []

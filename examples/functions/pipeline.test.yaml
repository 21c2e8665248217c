schema: ../../schemas/orders.avsc
cases:
  - name: a weekend does not count
    input: &order
      order_id: 1
      customer: customer-1
      sku: SKU-1
      country: US
      amount: 9.5
      qty: 2
      order_date: 2024-02-29
      days: 3
      created_at: 2024-02-29 09:00
    output: { order_id: 1, ships_on: 2024-03-05 }
    exact: true

  - name: an exception fails the record
    input: { <<: *order, days: -1 }
    error: days must be from 0 to 1000
